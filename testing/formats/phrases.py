"""Headers that are known as a whole, and not word by word, each with its meaning."""

from testing.formats.vocabulary import plain_words

# By its words, run together.
PHRASES = {
    "".join(plain_words(phrase)): meaning
    for meaning, phrases in {
        "kt": "Kt|stress concentration factor|Formzahl",
        "doi": "DOI",
        "batch": "batch|heat|lot|lote|lotto|Schmelze",
        "process": "process",
        "machine": "machine|Maschine|máquina|macchina",
        "control": "control|control mode|load control",
        "test_type": "test type|load type",
        "modulus_mpa": "E|modulus|Young's modulus|E-Modul",
        "yield_strength_mpa": "yield|yield strength|yield stress|Rp0.2",
        "ultimate_strength_mpa": "UTS|tensile strength|ultimate tensile strength|Rm",
        "diameter_mm": "d|d0",
        "temperature_c": "T",
        "frequency_hz": "f",
        "fracture_location": "fracture location|failure location|Bruchlage|Bruchort",
        "fracture_origin": "origin|fracture origin|failure origin|crack origin|initiation site"
        "|crack initiation site|origin of fracture|Bruchausgang|Rissursprung|site d'amorçage",
        "defect_type": "defect|defect type|type of defect|killer defect|inclusion type|Defekttyp"
        "|Fehlerart|tipo de defecto|type de défaut|tipo de defeito|tipo di difetto",
        "defect_sqrt_area_um": "√area|root area|defect √area|√area of defect|defect size √area"
        "|inclusion √area|√area inclusion|√area defect|defect size|inclusion size|Defektgröße",
        "defect_depth_um": "defect depth|depth of defect|inclusion depth|pore depth|Defekttiefe"
        "|distance to surface|distance from surface",
        "orientation": "orientation|specimen orientation|build orientation|build direction"
        "|direction|Orientierung|Probenlage|Entnahmerichtung|orientación|orientação|orientamento",
        "finish": "finish|surface|surface finish|surface condition|surface treatment|Oberfläche"
        "|Oberflächenzustand|acabado|acabado superficial|finition|état de surface|acabamento"
        "|finitura",
        "roughness_ra_um": "Ra|roughness Ra|Ra roughness|surface roughness Ra|Rauheit Ra"
        "|Mittenrauwert|rugosidad Ra|rugosité Ra|rugosidade Ra|rugosità Ra",
        "joint": "joint|joint type|weld joint|welded joint|welding joint|Stoßart",
        "post_weld_treatment": "post-weld treatment|weld treatment|Nahtnachbehandlung",
        "valid": "valid|validity|valid test|test valid|is valid|include|included|gültig|válido",
        "excluded": "exclude|excluded|omit|omitted|discard|discarded|rejected|ausgeschlossen",
        "count": "number of specimens|no of specimens|number of tests|no of tests"
        "|number of samples|specimen count|multiplicity|Probenanzahl|Anzahl Proben"
        "|Anzahl der Proben|nombre d'éprouvettes|número de probetas|numero di provini",
    }.items()
    for phrase in phrases.split("|")
}
