"""The column names and vital status codes of well-known registries and data portals."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from netsurv_core.reading.cohorts.columns import squeezed_name

# Whole names, in lower case and without spaces or punctuation, from best to worst for each role.
_NAMES = {
    "sex": "gender sexatbirth sexassignedatbirth",
    "birth_date": "birthdatebest birthd",
    "age": "ageatinitialpathologicdiagnosis ageatindex",
    "diagnosis_date": "diagnosisdatebest incid incidd yoi",
    "diagnosis_year": "initialpathologicdxyear yearofinitialpathologicdiagnosis "
    "yearcancerinitialdiagnosis",
    "exit_date": "dateoflastcontactordeath newvitalstatusdate survdateactivefollowup "
    "survdatepresumedalive",
    "death_date": "deathdatebest",
    "time": "survmosactivefollowup survmospresumedalive dxlastcontactdeathmonths srvtimemon",
    "status": "vitsta newvitalstatus overallsurvivalstatus pufvitalstatus statrec",
    "cause": "seercausespecificcod vsrtsadx deathcausecodeunderlying codpub",
    "id": "pat casesubmitterid bcrpatientbarcode patientidentifier regno pubcsnum",
    "sequence": "tumsequence mpseq",
    "death_certificate_only": "bod bas",
}
# The Genomic Data Commons puts the name of a field's table before or after the field's own.
_GDC_TABLE = "(cases|demographic|diagnoses|follow_ups)"
_GDC_AFFIX = re.compile(rf"^{_GDC_TABLE}\.([0-9]+\.)?|\.{_GDC_TABLE}$")
SEER_CAUSE = re.compile("seercausespecific(deathclassification|cod)|vsrtsadx")
SEER_CAUSE_RECODE = re.compile("codtositerec.*|codpub(km)?")


@dataclass(frozen=True)
class StatusCodes:
    registry: str
    column: str  # the pattern of the status column's name
    beside: str  # the pattern of another name, which shows that the file is this registry's
    dead: str  # the pattern of the codes for the dead
    alive: str  # and for those who were alive at exit, the emigrated among them

    def meaning(self, keys: Iterable[str]) -> Mapping[str, bool] | None:
        """Whether each code means dead, or None if one of them is not the registry's."""
        died = {key: bool(re.fullmatch(self.dead, key)) for key in keys}
        return died if all(died[key] or re.fullmatch(self.alive, key) for key in died) else None


_STATUS_CODES = (
    StatusCodes("NORDCAN", "vitsta", "endoffollowup|dateofincidence", "2", "[13]"),
    StatusCodes("ENCR", "vitstat", "yoi", "2", "1"),
    StatusCodes("CanReg5", "stat|status|vitalstatus", "incidd?|birthd|mpseq", "2", "1"),
    StatusCodes(
        "the English registry",
        "(new)?vitalstatus",
        "diagnosisdatebest|(new)?vitalstatusdate",
        "d[0-9]?",
        "[ax][0-9]?",
    ),
    StatusCodes(
        "NAACCR and SEER",
        "(puf)?vitalstatus(recode.*)?|statrec",
        "patientidnumber|dateoflastcontact.*|survmos.*|sequencenumbercentral|pufvitalstatus"
        "|vitalstatusrecode.*|statrec",
        "[04]",
        "1",
    ),
)


def status_codes(column: str, names: Iterable[str]) -> StatusCodes | None:
    """The codes of the registry whose names a file has, if there is one."""
    squeezed = [squeezed_name(name) for name in names]
    for codes in _STATUS_CODES:
        is_its_column = re.fullmatch(codes.column, squeezed_name(column))
        if is_its_column and any(re.fullmatch(codes.beside, name) for name in squeezed):
            return codes
    return None


def registry_rank(name: str, role: str) -> int | None:
    known, squeezed = _NAMES.get(role, "").split(), squeezed_name(name)
    return known.index(squeezed) if squeezed in known else None


def without_table_name(name: str) -> str:
    """ "demographic.vital_status" gives "vital_status"."""
    return _GDC_AFFIX.sub("", name)


def is_encr_year(name: str) -> bool:
    """ENCR gives a date as two columns, such as YoI and MoI for the year and month of incidence."""
    return squeezed_name(name) == "yoi"
