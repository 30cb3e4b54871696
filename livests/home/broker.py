"""Where the broker is and how to prove who we are. Nothing here connects."""

import ipaddress
import os
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final
from urllib.parse import unquote, urlsplit

from livests.errors import InputError

PASSWORD_VARIABLE: Final = "LIVESTS_MQTT_PASSWORD"
KEY_PASSWORD_VARIABLE: Final = "LIVESTS_KEY_PASSWORD"
_PORTS: Final = {"mqtt": 1883, "mqtts": 8883}
_MAX_PASSWORD_BYTES: Final = 4096


@dataclass(frozen=True)
class Access:
    """The options of every command that talks to a broker."""

    broker: str
    username: str | None = None
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    allow_plain: bool = False


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def broker_from(access: Access, usual_username: str | None = None) -> Broker:
    """`usual_username` goes with a password that has no user name."""
    scheme, host, port, named = _parts(access.broker)
    if scheme == "mqtt" and (access.ca_file or access.cert_file or access.key_file):
        raise InputError("Certificates are given, but mqtt:// uses none. Write mqtts:// in the broker's URL.")
    if scheme == "mqtt" and not (access.allow_plain or _is_loopback(host)):
        raise InputError(
            f"mqtt:// would send health data to {host} unencrypted. "
            "Use mqtts://, or add --allow-plain if the network itself is encrypted."
        )
    password = _password(access.password_file)
    username = access.username or named or (usual_username if password else None)
    if password and not username:
        raise InputError("There is a password for the broker but no user name. Add --username.")
    return Broker(host, port, username, password, _tls(access) if scheme == "mqtts" else None)


def _parts(text: str) -> tuple[str, str, int, str | None]:
    # The text is never repeated in a message: it may hold a password.
    wrong = InputError(
        "The broker's URL is not understood. Write it as mqtts://host:8883 or mqtt://host:1883."
    )
    try:
        url = urlsplit(text.strip())
        port, _ = url.port, (url.hostname or "").encode("idna")
    except ValueError:
        raise wrong from None
    if url.password is not None:
        raise InputError(
            "The broker's URL holds a password, which other users of this computer can see. "
            f"Put it in {PASSWORD_VARIABLE} or in a --password-file."
        )
    if url.scheme not in _PORTS or not url.hostname or url.path.strip("/") or url.query or port == 0:
        raise wrong
    return url.scheme, url.hostname, port or _PORTS[url.scheme], unquote(url.username or "") or None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _password(path: Path | None) -> str | None:
    if path is None:
        return os.environ.get(PASSWORD_VARIABLE) or None
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_PASSWORD_BYTES)
        # Windows PowerShell's > writes UTF-16.
        lines = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"The password file {path} cannot be read: {error.strerror}. Check it.") from None
    except UnicodeDecodeError:
        raise InputError(f"The password file {path} is not text. Save it as UTF-8.") from None
    if not lines or not lines[0]:
        raise InputError(f"The password file {path} is empty. Put the password on its first line.")
    return lines[0]


class _TidySocket(ssl.SSLSocket):
    """paho leaves the socket open when a handshake fails, and a gateway tries again for months."""

    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()
            raise


def _tls(access: Access) -> ssl.SSLContext:
    """The broker's certificate and name are always verified."""
    try:
        context = ssl.create_default_context(cafile=access.ca_file)
    except OSError as error:
        raise InputError(
            f"{access.ca_file} cannot be used ({error.strerror}). Give the authority's certificate as PEM."
        ) from None
    context.sslsocket_class = _TidySocket
    if access.key_file and not access.cert_file:
        raise InputError("A key is given without its certificate. Add --cert-file.")
    if access.cert_file:
        try:
            # With no password of ours, OpenSSL would wait for one to be typed.
            secret = os.environ.get(KEY_PASSWORD_VARIABLE, "")
            context.load_cert_chain(access.cert_file, access.key_file, secret)
        except OSError as error:
            raise InputError(
                f"{access.cert_file} and its key cannot be used ({error.strerror}). Give a matching pair "
                f"as PEM, and the key's password, if it has one, in {KEY_PASSWORD_VARIABLE}."
            ) from None
    return context
