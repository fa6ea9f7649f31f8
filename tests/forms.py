"""Filling in the site's forms as a browser would."""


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
