"""Calls to the API of the Data page."""

DATA = "/api/v1/data"


def upload(client, name, content, **more):
    return client.post(f"{DATA}/files", params={"name": name, **more}, content=content)


def change(client, method, path, **values):
    values.setdefault("revision", client.get(DATA).json()["revision"])
    given = {"params" if method == "DELETE" else "json": values}
    return client.request(method, DATA + path, **given)
