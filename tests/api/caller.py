from django.core.files import File
from django.test import Client


class Caller:
    def __init__(self, secret):
        self.secret, self.client = secret, Client(headers={"Authorization": f"Bearer {secret}"})

    def send(self, method, path, body=None, **headers):
        has_file = any(isinstance(value, File) for value in (body or {}).values())
        json = {} if has_file or method == "get" else {"content_type": "application/json"}
        return getattr(self.client, method)(f"/api/v1/{path}", body, headers=headers, **json)

    def ok(self, method, path, body=None):
        response = self.send(method, path, body)
        assert response.status_code < 300, response.text
        return response.json() if response.content else None

    def get(self, path, **query):
        found = self.ok("get", path, query or None)
        return found.get("results", found) if isinstance(found, dict) else found

    def post(self, path, *, refused=None, **body):
        """`refused` is the status that is expected in place of success."""
        if refused is None:
            return self.ok("post", path, body)
        response = self.send("post", path, body)
        assert response.status_code == refused, response.text
        return response.json()
