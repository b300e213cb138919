"""Downloads from a mirror on loopback, and references that attach by content."""

import csv
import hashlib
import http.server
import socket
import threading
from collections import Counter

import pytest

from support import CASES, data
from vrpb.instances.reading import read
from vrpb.instances.suites import catalogue, downloads
from vrpb.instances.suites.references import LARGEST_BENCHMARK, content_key, find_reference

FILES = {name: (CASES / f"{name}.vrpb").read_bytes() for name in ("plain", "one-way-streets")}


@pytest.fixture
def small_catalogue(monkeypatch, tmp_path):
    """A suite of two files; of the second only the checksum is known."""
    keys = [content_key(read(CASES / "plain.vrpb", fleet="exact")), ""]
    entries = tuple(
        catalogue.Entry("tv", name, cost, hashlib.sha256(FILES[name]).hexdigest(), key)
        for name, cost, key in zip(FILES, (282, 48), keys, strict=True)
    )
    monkeypatch.setattr(catalogue, "entries", lambda: entries)
    monkeypatch.setenv("VRPB_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def mirror(small_catalogue):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            self.send_response(200 if self.path in server.files else 404)
            self.end_headers()
            self.wfile.write(server.files.get(self.path, b""))

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {f"/tv/{name}.vrpb": content for name, content in FILES.items()}
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_download_fetches_only_what_is_absent_or_damaged(mirror, monkeypatch, capfd):
    assert downloads.files("tv") == []
    paths = downloads.download("tv", mirror=mirror.url + "/")
    assert paths == downloads.files("tv")
    paths[0].write_text("damaged")
    mirror.requests.clear()
    monkeypatch.setenv("VRPB_MIRROR", mirror.url)
    assert [path.read_bytes() for path in downloads.download("tv")] == list(FILES.values())
    assert mirror.requests == ["/tv/plain.vrpb"]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("content", "cause"), [(None, "HTTP 404"), (b"x", "wrong checksum")])
def test_a_bad_file_is_named_and_the_rest_are_kept(mirror, refusal, content, cause):
    del mirror.files["/tv/plain.vrpb"]
    if content:
        mirror.files["/tv/plain.vrpb"] = content
    assert f"plain.vrpb ({cause})" in refusal(downloads.download, "tv", mirror=mirror.url)
    assert [path.name for path in downloads.folder("tv").iterdir()] == ["one-way-streets.vrpb"]


def test_offline_it_says_where_to_put_the_files(small_catalogue, refusal):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        message = refusal(
            downloads.download, "tv", mirror=f"http://127.0.0.1:{deaf.getsockname()[1]}"
        )
    assert "offline" in message
    assert str(downloads.folder("tv")) in message


def test_bad_arguments_are_refused(mirror, monkeypatch, put, refusal):
    assert "gjb, tv, ftv, x" in refusal(downloads.download, "nowhere", mirror=mirror.url)
    assert "http://" in refusal(downloads.download, "tv", mirror="a folder")
    monkeypatch.setenv("VRPB_DATA", str(put("a file")))
    assert "cannot write" in refusal(downloads.download, "tv", mirror=mirror.url)


def test_a_reference_follows_content_and_not_name_dialect_or_order(small_catalogue, put):
    assert find_reference(read(CASES / "lower-diag-row.vrpb", fleet="exact")).cost == 282
    text = FILES["plain"].decode()
    swapped = text.replace("2 12 30\n3 25 18", "3 12 30\n2 25 18").replace("2 4\n3 5", "3 4\n2 5")
    assert find_reference(read(put(swapped), fleet="exact")).name == "plain"
    for changed in (text.replace("2 4\n", "2 3\n"), text.replace("12 30", "12 33")):
        path = put(changed, "plain.vrpb")
        assert find_reference(read(path, fleet="exact"), path) is None


def test_a_checksum_alone_needs_the_path(small_catalogue):
    path = CASES / "one-way-streets.vrpb"
    instance = read(path, fleet="exact")
    assert find_reference(instance) is None
    assert find_reference(instance, "-") is None
    assert find_reference(instance, path).cost == 48


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "rule",
    [
        {"fleet": "at-most"},
        {"vehicles": 2},
        {"capacity": 11},
        {"vehicle_cost": 1},
        {"allow_pickup_only": True},
    ],
)
def test_no_reference_under_other_rules(small_catalogue, name, rule):
    path = CASES / f"{name}.vrpb"
    assert find_reference(read(path, **{"fleet": "exact", **rule}), path) is None


def test_the_catalogue_is_whole():
    sizes = Counter(entry.suite for entry in catalogue.entries())
    assert list(sizes) == list(downloads.SUITES)
    assert list(sizes.values()) == [62, 33, 24, 300, 15, 56, 41, 39, 56, 100, 28]
    assert len({entry.sha256 for entry in catalogue.entries()}) == 754


def test_the_catalogue_agrees_with_the_public_list():
    with data("reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row, entry in zip(rows, catalogue.entries()[:419], strict=True):
        assert entry[:4] == (row["suite"], row["name"], float(row["cost"]), row["sha256"])
        facts = catalogue.SUITE_FACTS[entry.suite]
        assert (facts.rules, facts.status) == ({"fleet": row["fleet"]}, row["status"])


def test_the_catalogue_agrees_with_the_list_of_the_family():
    with data("family.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row, entry in zip(rows, catalogue.entries()[419:], strict=True):
        assert entry[:4] == (row["suite"], row["name"], float(row["cost"]), row["sha256"])
        facts = catalogue.SUITE_FACTS[entry.suite]
        assert f"{facts.url}/{entry.file}".endswith("/{repo}/{commit}/{path}".format(**row))
        assert facts.status == row["status"].replace(" ", "-")
        flags = [f"--{key.replace('_', '-')} {value}" for key, value in facts.rules.items()]
        assert " ".join(flags).removesuffix(" True") == row["options"]
        assert int(row["customers"]) <= LARGEST_BENCHMARK


@pytest.mark.parametrize("suite", downloads.SUITES)
def test_every_public_file_finds_its_own_reference_and_draws_no_warning(suite, caplog):
    paths = sorted(data(suite).iterdir())
    assert sorted(downloads.files(suite)) == sorted(
        downloads.folder(suite) / path.name for path in paths
    )
    for path in paths:
        assert find_reference(read(path, **downloads.rules(suite))).name == path.stem
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("file", "rule"),
    [
        ("gelinas/BHR101A.vrpbtw", {"allow_pickup_only": False}),
        ("gelinas/BHR101A.vrpbtw", {"order": "mixed"}),
        ("gelinas/BHR101A.vrpbtw", {"service": 9}),
        ("solomon/C101.txt", {"distance": "exact"}),
        ("solomon/C101.txt", {"speed": 2}),
        ("solomon/C101.txt", {"max_duration": 900}),
        ("mixed/CMT01H.vrpmpd", {"order": "deliveries-first"}),
        ("dethloff/CON3-1.vrpspd", {"max_distance": 1e6}),
        ("hfvrp/X115-HVRP.vrp", {"fleet": "free"}),
        ("hfvrp/X115-HVRP.vrp", {"fleet": "exact"}),
    ],
)
def test_no_reference_for_the_family_under_other_rules(file, rule):
    instance = read(data(file), **downloads.rules(file.partition("/")[0]) | rule)
    assert find_reference(instance, data(file)) is None


@pytest.mark.parametrize("name", ["A1.csv", "A1.txt"])
def test_copies_in_other_dialects_find_the_reference(name):
    assert find_reference(read(data("dialects") / name, fleet="exact")).cost == 229885.65


def test_a_suite_keeps_the_endings_of_its_files(mirror, monkeypatch):
    entry = catalogue.entries()[0]._replace(suite="wang-chen")
    monkeypatch.setattr(catalogue, "entries", lambda: (entry,))
    mirror.files["/wang-chen/plain.vrpspdtw"] = FILES["plain"]
    (path,) = downloads.download("wang-chen", mirror=mirror.url)
    assert (path.name, downloads.files("wang-chen")) == ("plain.vrpspdtw", [path])
