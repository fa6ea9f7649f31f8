"""How fits are shown."""

from importlib import import_module

from analysis.fits.web.display import Display


def display_of(kind: str) -> Display:
    """Imported by name, so that the code which runs a fit never imports a page's."""
    return import_module(f"analysis.fits.kinds.{kind}.web").DISPLAY
