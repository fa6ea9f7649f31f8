"""The words of headers, in English, German, Spanish, French, Portuguese and Italian.

Each is written without accents, under the idea that it stands for. A German compound is read
as its parts.
"""

import re
import unicodedata
from functools import lru_cache

_WORDS = {
    "stress": "stress stresses spannung esfuerzo tension contrainte tensao tensione sforzo "
    "sollecitazione sigma tau",
    "strain": "strain dehnung deformacion deformation deformacao deformazione eps epsilon",
    "force": "force kraft fuerza forca forza",
    "load": "load last belastung carga charge carico",
    "amplitude": "amplitude amplitud ampiezza ampl amp alternating alternada alternante alterne "
    "alternee alternata alterno ausschlag",
    "range": "range schwingbreite rango etendue intervalo intervallo faixa gama variacao "
    "escursione delta plage",
    "plastic": "plastic inelastic plastische plastisch plastique plastica",
    "double": "double doppel doppelte doble dupla doppia",
    "half": "half semi halbe",
    "max": "max maximum maximal maximale maximo maxima massima massimo ober upper peak",
    "min": "min minimum minimal minimale minimo minima unter lower valley",
    "mean": "mean mittel medio media moyenne moyen average avg",
    "ratio": "ratio verhaltnis relacion rapport razao relacao rapporto",
    "cycles": "cycles cycle cyc life lifetime zyklen zyklus lastspiele lastspiel lastwechsel "
    "schwingspiele schwingspiel lebensdauer ciclos ciclo vida vie cicli vita durata endurance",
    "reversals": "reversals reversal umkehrungen lastumkehrungen reversiones inversiones "
    "renversements reversoes inversioni alternances",
    "kilo": "kilo thousand thousands tausend tsd miles milliers milhares migliaia",
    "mega": "mega million millions millionen mio millones milhoes milioni",
    "log": "log",
    "failure": "failure failed fail fracture fractured broken broke break rupture ruptured bruch "
    "casse cassee rompio rompeu rotta rota fallada fallado "
    "gebrochen versagen ausfall falla fallo fractura rotura roto rompu rompue defaillance falha "
    "falhou fratura ruptura rottura rotto frattura cedimento",
    "runout": "runout runouts durchlaufer durchlaeufer durchlauf durchl survived survivor unbroken "
    "sobrevivio sobreviveu sopravvissuto "
    "sopravvivenza survie survecu",
    "not": "not non kein keine ohne nicht sin sans sem nao senza without",
    "limit": "limit limite grenz grenze",
    "outcome": "outcome status result results ergebnis resultado resultat risultato esito estado "
    "etat stato event censor censoring cens flag",
    "censored": "censored zensiert censurado censure censurato suspended",
    "specimen": "specimen sample coupon probe proben probeta muestra eprouvette echantillon "
    "amostra provete prova provino campione",
    "series": "series serie dataset reihe versuchsreihe",
    "material": "material alloy werkstoff materiau materiale",
    "condition": "condition zustand condicion condicao condizione treatment",
    "temperature": "temperature temperatur temperatura temp",
    "frequency": "frequency freq frequenz frecuencia frequence frequencia frequenza",
    "diameter": "diameter dia diam durchmesser diametro diametre",
    "inner": "inner innen bore interior interieur interno",
    "width": "width breite ancho largeur largura larghezza",
    "thickness": "thickness dicke espesor epaisseur espessura spessore",
    "area": "area section querschnitt flache seccion aire secao sezione",
    "date": "date datum fecha data",
    "operator": "operator prufer operador operateur operatore",
    "notes": "notes note comment comments remark remarks bemerkung bemerkungen kommentar notas "
    "observaciones remarque remarques commentaire observacoes",
    "number": "number numero nombre zahl anzahl nummer num",
    "": "the total totale gesamt nominal nominale nominell nenn applied aplicada aplicado fatigue "
    "fatiga fadiga fatica test testing pruf versuch versuchs ensayo essai ensaio level nivel "
    "niveau livello horizont bis zum del della des hasta ate jusqu duree indicator name label "
    "cross corpo net endured completed reached has did "
    "axial normal bending biege per value",
}
# Whole words only: too short to look for inside another.
_SYMBOLS = {
    **dict.fromkeys(("of", "to", "at", "in", "de", "du", "di", "da", "do", "d", "l"), ()),
    **dict.fromkeys(("la", "el", "al", "en", "em", "x", "f", "t", "tot", "is"), ()),
    **dict.fromkeys(("s", "sig"), ("stress",)),
    **dict.fromkeys(("sa", "sigmaa", "taua", "samp", "salt"), ("stress", "amplitude")),
    **dict.fromkeys(("ea", "eta", "epsa", "epsta", "epsat"), ("strain", "amplitude")),
    **dict.fromkeys(("epa", "epspa", "epsap"), ("plastic", "strain", "amplitude")),
    **dict.fromkeys(("epsp", "epspl"), ("plastic", "strain")),
    "epst": ("strain",),
    **dict.fromkeys(("n", "nf", "nb", "lw"), ("cycles",)),
    **dict.fromkeys(("2n", "2nf"), ("reversals",)),
    **dict.fromkeys(("no", "nr", "id", "#"), ("number",)),
    **dict.fromkeys(("sm", "smean", "sigmam"), ("stress", "mean")),
    "smax": ("stress", "max"),
    "smin": ("stress", "min"),
    "sr": ("stress", "range"),
    "deltas": ("stress", "range"),
    "emax": ("strain", "max"),
    "emin": ("strain", "min"),
    "fa": ("force", "amplitude"),
    **dict.fromkeys(("fmax", "pmax"), ("force", "max")),
    **dict.fromkeys(("fmin", "pmin"), ("force", "min")),
    "kcycles": ("kilo", "cycles"),
    "mcycles": ("mega", "cycles"),
    "lg": ("log",),
    "log10": ("log",),
    "r": ("ratio",),
    "ro": ("runout",),
    "a": ("a",),
    "m": ("mean",),
}
_SHEAR = "shear schub torsion torsional torsione torcao cortante cisaillement cisalhamento taglio"
_IDEAS = {word: idea for idea, words in _WORDS.items() for word in words.split()}
_IDEAS |= dict.fromkeys(_SHEAR.split(), "")
# Words above a column's name that make it something other than the test's own load or life.
_QUALIFIERS = re.compile(
    r"\b(resid|eigen|(in|an)?elast|plast|creep|thermal|initia|first|final|last cycle|cycle \d"
    r"|predict|calc|estim|expect|berechn|target|planned|command|soll|allow|design|previous|prior"
    r"|pre ?(load|stress|strain|heat)|dev|std|error|crack|anriss|notch\b|local|equiv|mises|true"
    r"|heat treat|anneal|age?ing|tempering|welding)"
)
_HEADINGS = {"data", "daten", "measured", "parameters", "parameter", "input", "output", "loading"}
_HEADINGS |= {"geometry", "dimensions", "details", "general", "properties", "cyclic", "and"}
_SIGNS = {
    "σ": " sigma",
    "ε": " eps",
    "ϵ": " eps",
    "τ": " tau",
    "δ": " delta ",
    "∆": " delta ",
    "ø": " dia ",
    "√": " sqrt ",
}


def plain_words(text: str) -> list[str]:
    """Lower case, without accents or punctuation."""
    text = unicodedata.normalize("NFKD", text.replace("°", "o")).casefold()
    text = "".join(_SIGNS.get(c, c) for c in text if not unicodedata.combining(c))
    text = re.sub(r"run[\s_-]+out", "runout", text)
    text = re.sub(r"peak\W*to\W*peak", "range", re.sub(r"/\s*2\b", " half", text))
    return re.findall(r"[^\W_]+|#", text)


def is_shear(header: str) -> bool:
    return any(word.startswith(("tau", *_SHEAR.split())) for word in plain_words(header))


def is_qualifier(heading: str) -> bool:
    return bool(_QUALIFIERS.search(" ".join(plain_words(heading))))


def is_neutral_heading(heading: str) -> bool:
    """Whether it only sorts columns, as "Test results" and "Specimen data" do."""
    ideas = ideas_in([word for word in plain_words(heading) if word not in _HEADINGS])
    return ideas is not None and ideas <= {"outcome", "specimen", "condition", "material", "load"}


def ideas_in(words: list[str]) -> set[str] | None:
    """What the words stand for; None if any is unknown, so that "yield stress" is no stress."""
    ideas: set[str] = set()
    for word in words:
        parts = _SYMBOLS.get(word)
        if parts is None and len(word) < 60:
            parts = _parts(word)
        if parts is None:
            return None
        ideas.update(parts)
    return ideas - {""}


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...] | None:
    for end in range(len(word), 2, -1):
        if word[:end] in _IDEAS:
            for rest in (word[end:], word[end:].removeprefix("s")):
                if (others := _parts(rest) if rest else ()) is not None:
                    return (_IDEAS[word[:end]], *others)
    return None
