"""Filling in the site's forms as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """Each form's attributes with its fields' values, and each link."""

    def __init__(self, text):
        super().__init__()
        self.forms, self.links, self._fields = [], [], {}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self._fields = {}
            self.forms.append((attributes, self._fields))
        elif tag == "a" and "href" in attributes:
            self.links.append(attributes["href"])
        elif "name" in attributes and "form" not in attributes:
            self._fields[attributes["name"]] = attributes.get("value")

    def handle_endtag(self, tag):
        if tag == "form":
            self._fields = {}


def hidden(client, address, action=None):
    """Open a page, and give what the site itself put in the form that posts to `action`."""
    own = ("csrfmiddlewaretoken", "typed_in", "form_key", "version", "next")
    for form, fields in Page(client.get(address).text).forms:
        if form.get("method") == "post" and form.get("action", address) == (action or address):
            return {name: fields[name] for name in own if name in fields}
    raise AssertionError(f"{address} has no such form")


def submit(client, address, **changes):
    """Open a form, change some fields, and send all of them back."""
    return client.post(address, typed(client, address) | changes)


def typed(client, address):
    context = client.get(address).context
    return context["form"].as_typed() | {"version": context.get("version") or ""}


def errors(reply):
    """Each faulty field's causes, as one string."""
    assert reply.status_code == 200, "the form was accepted"
    return {name: " ".join(causes) for name, causes in reply.context["form"].errors.items()}
