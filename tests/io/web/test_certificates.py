import datetime
import ipaddress
import ssl
from contextlib import contextmanager
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.replay import replaying
from urbanpv_core import InputError
from urbanpv_core.io.web import certificates
from urbanpv_core.io.web.downloads import download


def issued(name, by=None, *extensions, authority=True):
    """A certificate and its key; signed by itself unless `by` is another such pair."""
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    issuer, signer = (by[0].subject, by[1]) if by else (subject, key)
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(
        issuer, subject, key.public_key(), x509.random_serial_number(), now - day, now + day
    )
    builder = builder.add_extension(x509.BasicConstraints(authority, None), critical=True)
    usage = x509.KeyUsage(True, False, False, False, False, authority, authority, False, False)
    own, its = x509.SubjectKeyIdentifier, x509.AuthorityKeyIdentifier
    for extension in (
        usage,
        own.from_public_key(key.public_key()),
        its.from_issuer_public_key(signer.public_key()),
        *extensions,
    ):
        builder = builder.add_extension(extension, critical=False)
    return builder.sign(signer, hashes.SHA256()), key


@pytest.fixture
def root(tmp_path, monkeypatch, clock):
    pair = issued("Root")
    (tmp_path / "roots.pem").write_bytes(pair[0].public_bytes(Encoding.PEM))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "roots.pem"))
    monkeypatch.setenv("URBANPV_HOME", str(tmp_path))
    monkeypatch.setattr(certificates, "_bundles", {})
    return pair


@contextmanager
def leaf_only(issuer, tmp_path, valid_for="127.0.0.1"):
    """A server that sends its own certificate alone, which says where its issuer's is."""
    with replaying({"/issuer.crt": issuer[0].public_bytes(Encoding.DER)}) as authority:
        where = x509.UniformResourceIdentifier(f"{authority.address}/issuer.crt")
        access = x509.AuthorityInformationAccess([x509.AccessDescription(x509.OID_CA_ISSUERS, where)])
        names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(valid_for))])
        leaf, key = issued("Server", issuer, access, names, authority=False)
        private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        (tmp_path / "server.pem").write_bytes(private + leaf.public_bytes(Encoding.PEM))
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(tmp_path / "server.pem")
        with replaying({"/one": b"1", "/two": b"2"}, tls) as server:
            yield server, authority


def test_a_missing_link_is_fetched_once(root, tmp_path):
    with leaf_only(issued("Intermediate", root), tmp_path) as (server, authority):
        got = [download(f"{server.address}/{name}", name, Path.stat).read_bytes() for name in ("one", "two")]
    assert (got, len(authority.requests)) == ([b"1", b"2"], 1)


@pytest.mark.parametrize(
    "fault", ["self-signed", "under a namesake of the root", "no authority", "another host"]
)
def test_an_untrusted_certificate_is_still_refused(root, tmp_path, fault):
    above = {"self-signed": None, "under a namesake of the root": issued("Root")}.get(fault, root)
    issuer = issued("Intermediate", above, authority=fault != "no authority")
    with leaf_only(issuer, tmp_path, "127.0.0.2" if fault == "another host" else "127.0.0.1") as (server, _):
        with pytest.raises(InputError, match="certificate cannot be verified"):
            download(f"{server.address}/one", "one", Path.stat)
        assert server.requests == []


def test_a_public_server_cannot_send_us_to_a_private_one(monkeypatch):
    monkeypatch.setattr(certificates, "_is_public", lambda host: host == "public")
    pairs = [("public", "private"), ("public", "public"), ("private", "private")]
    assert [certificates.may_lead_to(*pair) for pair in pairs] == [False, True, True]
