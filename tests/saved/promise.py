"""What a saved analysis may hold, with no class names, and how a later release could break that.

After adding a setting or a value, record it with `python -m tests.saved.promise`. That refuses
to record a narrowing.
"""

import json
import math
import sys

from netsurv_core.analyses.teaching.choices import LESSON_VALUES
from netsurv_core.data.bundled import catalogue
from netsurv_core.reading.cohorts import ROLES
from netsurv_core.saved.format import SavedAnalysis
from netsurv_core.simulation.examples import EXAMPLES
from tests.saved.builders import VERSION_1

RECORD = VERSION_1 / "promised.json"
_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def accepted(model=SavedAnalysis):
    """The model's JSON Schema, with each class written out in its place."""
    schema = model.model_json_schema()
    classes = schema.pop("$defs", {})

    def plain(node):
        if isinstance(node, list):
            return [plain(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            return plain(classes[node["$ref"].rpartition("/")[2]])
        kept = {k: v for k, v in node.items() if k not in ("title", "description", "default")}
        if "const" in kept:
            kept["enum"] = [kept.pop("const")]
        fields = {name: plain(one) for name, one in kept.pop("properties", {}).items()}
        return {k: plain(v) for k, v in kept.items()} | ({"properties": fields} if fields else {})

    return plain(schema)


def promised():
    """With the values that validators list, which a schema does not show."""
    listed = {"examples": EXAMPLES, "bundled tables": catalogue(), "roles": ROLES, **LESSON_VALUES}
    fields = {name: {"enum": list(values)} for name, values in listed.items()}
    return {"properties": {"file": accepted(), "listed": {"properties": fields}}}


def broken(old, new, path=""):
    """Each way in which something that `old` accepts is refused by `new`."""
    if "anyOf" in old or "anyOf" in new:
        tried = [
            min((broken(one, other, path) for other in new.get("anyOf", [new])), key=len)
            for one in old.get("anyOf", [old])
        ]
        return [fault for faults in tried for fault in faults]
    faults = [f"{path} is narrowed in its {key}" for key in _narrowed(old, new)]
    for name, field in old.get("properties", {}).items():
        if name in new.get("properties", {}):
            faults += broken(field, new["properties"][name], f"{path}.{name}")
        else:
            faults.append(f"{path}.{name} is gone")
    added = set(new.get("required", ())) - set(old.get("properties", ()))
    faults += [f"{path}.{name} is new and has no default" for name in sorted(added)]
    for at, item in enumerate(old.get("prefixItems", [old["items"]] if "items" in old else [])):
        now = new["prefixItems"][at : at + 1] if "prefixItems" in new else [new.get("items", {})]
        faults += broken(item, now[0], f"{path}[{at}]") if now else [f"{path}[{at}] is gone"]
    return faults


def _narrowed(old, new):
    kinds = old.get("type"), new.get("type")
    if kinds[0] != kinds[1] and kinds != ("integer", "number"):
        yield "type"
    if "enum" in new and not ("enum" in old and all(one in new["enum"] for one in old["enum"])):
        yield "values"
    yield from (key for key in _LOWER if new.get(key, -math.inf) > old.get(key, -math.inf))
    yield from (key for key in _UPPER if new.get(key, math.inf) < old.get(key, math.inf))
    yield from (key for key in ("pattern", "format") if new.get(key) not in (None, old.get(key)))


if __name__ == "__main__":
    if RECORD.exists() and (faults := broken(json.loads(RECORD.read_text("utf-8")), promised())):
        sys.exit("\n".join(faults))
    RECORD.write_text(json.dumps(promised(), sort_keys=True) + "\n", "utf-8")
