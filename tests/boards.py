"""A real board in its own process, for tests and benchmarks."""

import base64
import json
import re
import shutil
import subprocess
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.programs import WSRP


class RefusedError(Exception):
    def __init__(self, status, message):
        super().__init__(f"{status}: {message}")


class Served:
    def __init__(self, folder, *arguments):
        command = [*WSRP, "board", *map(str, arguments), "--folder", str(folder), "--no-browser"]
        self.folder, self.process = folder, subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.link = re.search(r"http://\S+", self.process.stdout.readline())[0]
        self.address = urlsplit(self.link)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def send(self, path, body=None, **headers):
        """A path that does not begin with a slash follows the token."""
        connection = HTTPConnection(self.address.netloc, timeout=300)
        path = path if path.startswith("/") else self.address.path + path
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        response.content = response.read()
        connection.close()
        return response

    def get(self, name):
        return json.loads(self.send(f"api/{name}").content)

    def ask(self, name, /, **fields):
        """From the latest version, unless one is given."""
        if "version" not in fields:
            fields["version"] = self.get("pulse")["version"]
        response = self.send(f"api/{name}", json.dumps(fields))
        answer = json.loads(response.content)
        if response.status != 200:
            raise RefusedError(response.status, answer["error"])
        return answer

    def searched(self, **fields):
        """The id of a search that has ended."""
        planning = self.ask("plan", **fields)["planning"]
        while self.get("pulse")["planning"]["isRunning"]:
            time.sleep(0.05)
        return planning["id"]


def upload(*paths):
    return [{"name": path.name, "content": base64.b64encode(path.read_bytes()).decode()} for path in paths]


def chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
