"""Language tags, so that `de-AT`, `ger` and `deu` all match."""

# ISO 639-1, then 639-2's terminology and bibliographic codes.
_ROWS = (
    "af afr,am amh,ar ara,az aze,be bel,bg bul,bn ben,bo bod tib,bs bos,ca cat,cs ces cze,cy cym wel,da dan,"
    "de deu ger,el ell gre,en eng,eo epo,es spa,et est,eu eus baq,fa fas per,fi fin,fo fao,fr fra fre,ga gle,"
    "gd gla,gl glg,gu guj,ha hau,he heb iw,hi hin,hr hrv,hu hun,hy hye arm,id ind,ig ibo,is isl ice,it ita,"
    "ja jpn,jv jav,ka kat geo,kk kaz,km khm,kn kan,ko kor,ku kur,ky kir,la lat,lb ltz,lo lao,lt lit,lv lav,"
    "mi mri mao,mk mkd mac,ml mal,mn mon,mr mar,ms msa may,mt mlt,my mya bur,ne nep,nl nld dut,"
    "no nor nb nob nn nno,or ori,pa pan,pl pol,ps pus,pt por,ro ron rum,ru rus,si sin,sk slk slo,sl slv,"
    "so som,sq sqi alb,sr srp,sv swe,sw swa,ta tam,te tel,tg tgk,th tha,tk tuk,tl tgl fil,tr tur,uk ukr,"
    "ur urd,uz uzb,vi vie,xh xho,yi yid,yo yor,zh zho chi,zu zul"
)
_SHORT = {code: row[:2] for row in _ROWS.split(",") for code in row.split()}


def language_of(tag: str | None) -> str | None:
    code = (tag or "").strip().lower().replace("_", "-").partition("-")[0]
    if code in ("und", "unk", "zxx") or not (code.isascii() and code.isalpha() and 2 <= len(code) <= 3):
        return None
    return _SHORT.get(code, code)


def three_letters(language: str) -> str:
    """As containers store it."""
    return next((row.split()[1] for row in _ROWS.split(",") if row[:2] == language), language)
