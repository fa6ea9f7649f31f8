"""An import's review page, worked as a browser would: all of its controls, and one button."""

from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile


class _Controls(HTMLParser):
    """The main form's fields as [name, value], and its buttons by their text."""

    def __init__(self, text):
        super().__init__()
        self.fields, self.buttons, self._open, self._button = [], {}, None, None
        self.feed(text[text.find("<main") :])

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        if tag == "button":
            self._button = {has["name"]: has.get("value") or ""} if "name" in has else {}
        elif tag in ("select", "textarea") and "name" in has:
            self.fields.append([has["name"], None if tag == "select" else ""])
            self._open = tag
        elif tag == "option" and self._open and (self.fields[-1][1] is None or "selected" in has):
            self.fields[-1][1] = has["value"]
        elif tag == "input" and "name" in has:
            is_tick = has.get("type") in ("checkbox", "radio")
            if not is_tick or "checked" in has:
                self.fields.append([has["name"], has.get("value") or ("on" if is_tick else "")])

    def handle_data(self, text):
        if self._button is not None:
            self.buttons.setdefault(text.strip(), self._button)
        elif self._open == "textarea":
            self.fields[-1][1] += text

    def handle_endtag(self, tag):
        self._button = None if tag == "button" else self._button
        self._open = None if tag == self._open else self._open


class ReviewPage:
    def __init__(self, client, data, query=""):
        file = SimpleUploadedFile("a.csv", data if isinstance(data, bytes) else data.read_bytes())
        self.client = client
        self.address = client.post(f"/imports/add/{query}", {"files": file}).url
        self._show(client.get(self.address))

    def _show(self, reply):
        self.text, self._controls = reply.text, _Controls(reply.text)
        return self

    def mean(self, header, meaning, unit=None):
        fields = self._controls.fields
        below = fields[fields.index(["header", header]) :]
        for name, value in (("meaning", meaning), ("unit", unit)):
            if value is not None:
                next(field for field in below if field[0] == name)[1] = value
        return self

    def press(self, button, **typed):
        posted = {}
        for name, value in self._controls.fields:
            posted.setdefault(name, []).append(value or "")
        posted |= typed | self._controls.buttons[button]
        return self._show(self.client.post(self.address, posted, follow=True))
