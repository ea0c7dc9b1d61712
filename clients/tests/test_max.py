"""Max does not run on Linux. These tests check the patches' structure, and send their messages from Python."""

import json

import pytest
from conftest import CLIENTS, rejected

PATCHES = sorted((CLIENTS / "max").glob("*.max*"))
STOCK = {"patcherargs", "t", "unpack", "pack", "prepend", "metro", "i", "udpsend", "udpreceive", "route", "print"}
STOCK |= {"sel", "notein", "/"}


def load(path):
    patcher = json.loads(path.read_text())["patcher"]
    return [entry["box"] for entry in patcher["boxes"]], [entry["patchline"] for entry in patcher["lines"]]


def texts(boxes, kind):
    return [box["text"] for box in boxes if box["maxclass"] == kind]


def atom(word):
    return float(word) if word[0].isdigit() else word


@pytest.mark.parametrize("path", PATCHES, ids=lambda path: path.name)
def test_a_patch_is_stock_objects_all_joined_by_real_ports(path):
    boxes, lines = load(path)
    by_id = {box["id"]: box for box in boxes}
    assert len(by_id) == len(boxes)
    assert {text.split()[0] for text in texts(boxes, "newobj")} <= STOCK | {"stickslip"}
    for line in lines:
        (source, outlet), (destination, inlet) = line["source"], line["destination"]
        assert outlet < by_id[source]["numoutlets"] and inlet < by_id[destination]["numinlets"]
    joined = {line[end][0] for line in lines for end in ("source", "destination")}
    assert joined == {box["id"] for box in boxes if box["maxclass"] != "comment"}


@pytest.mark.parametrize("name", ["stickslip.maxhelp", "stickslip-example.maxpat"])
def test_the_server_knows_every_address_of_a_patch(name, server):
    boxes, _ = load(CLIENTS / "max" / name)
    add, *messages = [part.split() for text in texts(boxes, "message") for part in text.split(",")]
    server.send(*map(atom, add))
    for word, *addresses in map(str.split, texts(boxes, "newobj")):
        if word == "route":
            assert all(server.get(address) for address in addresses)
        elif word == "prepend":
            server.send(addresses[0], 60, 0.5)
    for message in sorted(messages, key=lambda message: message[0] == "/server/remove"):
        server.send(*map(atom, message))
    assert rejected(server) == 0


def test_replies_reach_the_port_that_the_abstraction_announces(server, listener):
    [announcement] = [text for text in texts(load(CLIENTS / "max/stickslip.maxpat")[0], "newobj") if "/server/" in text]
    server.send(announcement.split()[1], listener.getsockname()[1])
    server.send("/server/get", "/status/rate")
    assert listener.recv(1500).startswith(b"/status/rate\0")
