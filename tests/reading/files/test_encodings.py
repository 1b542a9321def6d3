import pytest

from netsurv_core.base.errors import NetsurvError
from tests.reading.files.writers import cells, read, said, text


def table(words):
    return [["id", "word"], *([str(n), word] for n, word in enumerate(words.split()))]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *(
            (unicode, "männlich Женский")
            for unicode in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "männlich weiblich"),
        ("cp1252", "décédé féminin Genève"),
        ("cp1252", "varón año – 5€"),
        ("cp1252", "død kvinne Å"),
        ("cp1250", "mężczyzna kobieta żyje zmarł"),
        ("cp1250", "moški ženski Kočevje"),
        ("cp1250", "muž žena zemřel"),
        ("cp1254", "kadın sağ ölü"),
        ("cp1251", "мужской женский умер"),
        ("cp1251", "м ж"),
        ("cp1253", "άνδρας γυναίκα"),
        ("cp850", "männlich Zürich Größe"),
        ("mac-roman", "décédé féminin Genève"),
        ("cp932", "男性 女性 死亡 生存 がんによる死亡 その他"),
    ],
)
def test_the_encoding_is_found_and_stated(encoding, words):
    sheet = read(text(table(words)).encode(encoding))
    assert cells(sheet) == table(words)
    assert bool(sheet.notes) == (not encoding.startswith("utf-8"))


def test_one_accent_far_down_the_file():
    sheet = read(b"id,town\n" + b"1,Bern\n" * 30_000 + "2,Zürich\n".encode("cp1252"))
    assert sheet.frame["town"].iloc[-1] == "Zürich"


def test_a_stray_byte_does_not_spoil_utf8():
    sheet = read("id,town\n1,Malmö\n2,Genève\n".encode() + "3,Zürich\n".encode("cp1252"))
    assert sheet.frame["town"].tolist() == ["Malmö", "Genève", "Zürich"]
    assert "stray bytes" in said(sheet)


def test_a_named_encoding_is_obeyed():
    assert (
        cells(read(text(table("Kočevje")).encode("cp1250"), encoding="cp1250"))[1][1] == "Kočevje"
    )


@pytest.mark.parametrize("encoding", ["klingon", "hex", "ascii", "utf-8"])
def test_a_wrong_encoding_is_refused(encoding):
    with pytest.raises(NetsurvError, match=encoding):
        read(text(table("Zürich")).encode("cp1252"), encoding=encoding)


def test_a_stray_zero_byte_is_located():
    damaged = b"id,sex\n" + b"1,male\n" * 20 + b"2,female\x00\n"
    with pytest.raises(NetsurvError, match="line 22 holds a zero byte"):
        read(damaged)
