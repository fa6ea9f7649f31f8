"""The table of formats."""

from collections.abc import Callable
from dataclasses import dataclass

from analysis.export.data import ExportData, Written
from analysis.export.solvers import ansys, optistruct, plain_json


@dataclass(frozen=True)
class Format:
    """One that can't state R names the `conversion` to R = −1 that it takes unless told."""

    label: str
    write: Callable[[ExportData], Written]
    suffix: str
    content_type: str = "text/plain"
    encoding: str = "utf-8"
    states_loading: bool = False
    conversion: str = ""


FORMATS = {
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    "ansys": Format("Ansys Engineering Data", ansys.write, "txt", encoding="utf-8-sig"),
    # Altair's mean-stress models for S-N curves include Goodman's, and not Smith-Watson-Topper's.
    "optistruct": Format("OptiStruct MATFAT", optistruct.write, "fem", conversion="goodman"),
    "json": Format("JSON", plain_json.write, "json", "application/json", states_loading=True),
}
