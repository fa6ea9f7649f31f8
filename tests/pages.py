"""Reading a page's plots and answers."""

import json
import re

import plotly.graph_objects as go


def figures(page):
    """Every plot on a page, by its id, checked by Plotly's own schema."""
    found = re.findall(r'<script id="([\w-]+)-figure" type="application/json">(.*?)</script>', page)
    return {name: go.Figure(json.loads(text)) for name, text in found}


def answer(page, name):
    return re.sub(r"<[^>]*>|\s+", " ", page.split(f'data-answer="{name}"')[1].split("</dl>")[0])
