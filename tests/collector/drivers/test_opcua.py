"""One test for each way in which OPC UA servers are known to misbehave."""

import math
import time
import tomllib
from datetime import UTC, datetime
from itertools import count

import pytest
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.internal_session import InternalSession

from tests.support.basics import free_port, plant_of, wait_for
from tests.support.collecting import collecting, plant_text, stored
from tests.support.opcua_rig import keys, node
from zafra_collector.drivers.opcua import subscription
from zafra_core.clock import system_clock, to_datetime

LONG_AGO = datetime(2001, 1, 1, tzinfo=UTC)
BOTH_WAYS = pytest.mark.parametrize("way", ["", 'subscribe = true\nevery = "50 ms"'])


@BOTH_WAYS
def test_each_value_has_its_own_status(server, relay, probe, way):
    cases = {
        "good": (6.5, "Good", 6.5),
        "clamped": (7.5, "GoodClamped", 7.5),
        "whole": (12, "Good", 12),
        "truth": (True, "Good", 1),
        "broken": (6.5, "BadSensorFailure", "bad"),
        "doubtful": (6.5, "UncertainLastUsableValue", "uncertain"),
        "text": ("12 kg", "Good", "bad"),
        "number_as_text": (" 6,5", "Good", 6.5),
        "ambiguous_text": ("1,250", "Good", "bad"),
        "forced": (6.5, "GoodLocalOverride", "uncertain"),
        "at_high_limit": (6.5, 0x0600, "uncertain"),
        "constant": (0.0, 0x0700, "uncertain"),
        "at_low_limit": (6.5, 0x0500, "uncertain"),
        "zero_at_low_limit": (0.0, 0x0500, 0),
        "info_bits_alone": (6.5, 0x0400, 6.5),
        "array": ([1.0, 2.0], "Good", "bad"),
        "nan": (math.nan, "Good", "no_value"),
    }
    for name, (value, status, _) in cases.items():
        server.put(f"ns=2;s={name}", value, status)
    points = {name: node(name) for name in [*cases, "absent"]}
    poll = probe(keys(relay, way), third_bit=f"{node('whole')}, bit = 2", **points)
    expected = {name: case[2] for name, case in cases.items()}
    for _ in range(4):
        assert poll() == expected | {"absent": "device_error", "third_bit": 1}
        time.sleep(0.03)


@BOTH_WAYS
def test_a_node_is_followed_when_namespaces_shift(server, relay, probe, way):
    server.put("ns=2;s=shift", 6.0)
    poll = probe(keys(relay, way), by_uri=node("shift"), by_index='node = "ns=2;s=shift"')
    assert poll() == {"by_uri": 6, "by_index": 6}
    relay.cut()
    server.set_namespaces("urn:other", "urn:mill")
    server.put("ns=2;s=shift", 99.0)
    server.put("ns=3;s=shift", 7.0)

    def has_followed():
        values = poll()
        assert 99 not in values.values()
        return values == {"by_uri": 7, "by_index": 7}

    wait_for(has_followed)


@BOTH_WAYS
def test_a_missing_node_or_namespace_is_tried_again(server, relay, probe, way):
    name = f"late{len(way)}"
    poll = probe(keys(relay, way), a=node(name), b=f'node = "nsu=urn:late;s={name}"')
    assert poll() == {"a": "device_error", "b": "device_error"}
    assert "lacks the node's namespace; it has" in poll.reading.errors[1]
    server.set_namespaces("urn:mill", "urn:late")
    server.put(f"ns=2;s={name}", 1.0)
    server.put(f"ns=3;s={name}", 2.0)
    wait_for(lambda: poll() == {"a": 1, "b": 2})
    assert relay.services.count("CreateSession") == 1


def test_a_limit_that_the_server_does_not_state_is_found(server, relay, probe, monkeypatch):
    read = InternalSession.read

    async def read_few(session, parameters):
        if len(parameters.NodesToRead) > 3:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        return await read(session, parameters)

    for number in range(10):
        server.put(f"ns=2;s=n{number}", number)
    monkeypatch.setattr(InternalSession, "read", read_few)
    poll = probe(keys(relay), **{f"n{number}": node(f"n{number}") for number in range(10)})
    assert list(poll().values()) == list(range(10))


def test_a_stall_within_the_timeout_keeps_the_session(server, relay, probe):
    server.put("ns=2;s=stall", 1.0)
    poll = probe(keys(relay), a=node("stall"))
    assert poll() == {"a": 1}
    relay.flowing.clear()
    time.sleep(2.5)
    relay.flowing.set()
    assert poll() == {"a": 1}
    assert relay.services.count("CreateSession") == 1


@BOTH_WAYS
def test_a_silent_link_holds_no_value_and_recovers(server, relay, probe, way):
    server.put("ns=2;s=silent", 1.0)
    poll = probe(keys(relay, way, "200 ms"), a=node("silent"))
    wait_for(lambda: poll() == {"a": 1})
    relay.flowing.clear()
    time.sleep(0.2)
    assert poll() == {"a": "no_response"}
    server.put("ns=2;s=silent", 2.0)
    relay.flowing.set()
    wait_for(lambda: poll() == {"a": 2})


def test_a_subscription_spares_reads_and_a_steady_value_stays_good(server, relay, probe):
    server.put("ns=2;s=steady", 5.0)
    server.put("ns=2;s=moving", 0.0)
    way = 'subscribe = true\nevery = "200 ms"'
    poll, values = probe(keys(relay, way), a=node("steady"), b=node("moving")), count(1.0)
    poll()

    def came_unasked():
        server.put("ns=2;s=moving", value := next(values))
        time.sleep(0.15)
        reads = relay.services.count("Read")
        return poll() == {"a": 5, "b": value} and relay.services.count("Read") == reads

    wait_for(came_unasked)
    time.sleep(0.8)
    assert poll()["a"] == 5
    assert relay.services.count("CreateSubscription") == 1


def test_a_deaf_subscription_is_read_around_and_made_again(server, relay, probe, monkeypatch):
    monkeypatch.setattr(subscription, "_FIRST_REST_SECONDS", 0)
    server.put("ns=2;s=deaf", 0.0)
    poll = probe(keys(relay, 'subscribe = true\nevery = "50 ms"'), a=node("deaf"))
    assert poll() == {"a": 0}
    wait_for(lambda: relay.services.count("Publish") > 1)
    for one in list(server.subscriptions.values()):
        one.monitored_item_srv.delete_all_monitored_items()
    subscribed = relay.services.count("CreateMonitoredItems")
    for value in (1.0, 2.0, 3.0, 4.0, 5.0):
        server.put("ns=2;s=deaf", value)
        time.sleep(0.15)
        wait_for(lambda value=value: poll() == {"a": value}, seconds=5)
    assert relay.services.count("CreateMonitoredItems") > subscribed


def test_a_value_whose_source_time_stands_still_can_be_marked(server, relay, probe):
    poll = probe(keys(relay, 'stale_after = "100 ms"'), a=node("stuck"), b=node("flat"))
    server.put("ns=2;s=stuck", 1.0, source_time=LONG_AGO)
    for expected in (1, "stale"):
        server.put("ns=2;s=flat", 1.0, source_time=datetime.now(UTC))
        assert poll() == {"a": expected, "b": 1}
        time.sleep(0.15)


@pytest.mark.parametrize("source_time", ["false", "true"])
def test_our_clock_stamps_unless_a_plausible_source_time_is_wanted(
    server, relay, store, source_time
):
    began = system_clock()
    server.put("ns=2;s=frozen", 1.0, source_time=LONG_AGO)
    server.put("ns=2;s=timed", 2.0, source_time=to_datetime(began - 1234))
    more = f'every = "100 ms"\nsource_time = {source_time}'
    with collecting(plant_text(keys(relay, more), a=node("frozen"), b=node("timed")), store):
        wait_for(lambda: len(stored(store, "b")) > 2)
    assert stored(store, "a").time.min() > began - 100
    assert (stored(store, "b").time[0] == began - 1234) == (source_time == "true")
    assert stored(store, "b").time[1] > began - 100


@BOTH_WAYS
def test_reconnecting_leaves_no_connection_or_task_behind(server, relay, probe, way):
    server.put("ns=2;s=leak", 1.0)
    poll, tasks = probe(keys(relay, way), a=node("leak")), []
    for sessions in range(1, 9):
        relay.cut()
        wait_for(
            lambda n=sessions: poll() == {"a": 1} and relay.services.count("CreateSession") >= n
        )
        # They are counted as a poll begins, and the one that connects finds almost none.
        poll()
        tasks.append(poll.station.driver.tasks)
    assert min(tasks[-3:]) <= max(tasks[:3]) + 1
    wait_for(lambda: server.connections == 1)
    poll.station.driver.close()
    wait_for(lambda: server.connections == 0)
    assert "CloseSession" in relay.services


@BOTH_WAYS
def test_only_services_that_read_cross_the_wire(server, relay, zafra, tmp_path, way):
    server.put("ns=2;s=only", 1.0)
    (tmp_path / "plant.toml").write_text(plant_text(keys(relay, way), a=node("only")))
    assert [zafra(name, tmp_path / "plant.toml").status for name in ("check", "browse")] == [0, 0]
    assert {"Read", "Browse"} <= set(relay.services) <= {
        *("GetEndpoints", "CreateSession", "ActivateSession", "CloseSession", "Read", "Browse"),
        *("CreateSubscription", "CreateMonitoredItems", "Publish", "DeleteSubscriptions"),
    }  # fmt: skip


def test_a_password_is_not_sent_unencrypted_unless_allowed(server, relay, probe, monkeypatch):
    monkeypatch.setenv("MILL_PASSWORD", "caña")
    server.put("ns=2;s=secret", 1.0)
    login = 'username = "user"\npassword_env = "MILL_PASSWORD"'
    poll = probe(keys(relay, login), a=node("secret"))
    assert poll() == {"a": "no_response"}
    assert "unencrypted" in poll.reading.failure
    assert "ActivateSession" not in relay.services
    assert probe(keys(relay, f"{login}\nallow_plain_password = true"), a=node("secret"))() == {
        "a": 1
    }


def test_browse_gives_lines_that_a_plant_file_takes(server, relay, zafra):
    names = ["o2", "O2", 'Presión "domo"; a=\\b', "x\x1b[2J\ty", "温度"]
    for name in names:
        server.put(f"ns=4;s={name}", 6.5)
    server.set_namespaces("urn:mill", "urn:other", "urn:odd;one")
    ran = zafra("browse", relay.url, "d", "--match", "URN:ODD")
    assert (ran.status, ran.err) == (0, "Variables listed: 5.\n")
    assert "\x1b" not in ran.out
    assert len(plant_of(plant_text(keys(relay)) + ran.out).boilers["b1"].extra) == 5
    nodes = [line["node"] for line in tomllib.loads(ran.out).values()]
    assert nodes == [f"nsu=urn:odd%3Bone;s={name}" for name in names]
    assert "There may be more" in zafra("browse", relay.url, "--limit", 2).err


def test_browse_says_what_is_wrong(relay, zafra, tmp_path):
    (tmp_path / "plant.toml").write_text(f"[devices.analyser]\n{keys(relay)}")
    for arguments, status, message in [
        ((f"opc.tcp://127.0.0.1:{free_port()}",), 1, "refuses the connection"),
        (("http://127.0.0.1",), 2, "must be an endpoint"),
        ((relay.url, "--under", "O2"), 2, "is not a node id"),
        ((relay.url, "--under", "ns=2;s=nowhere"), 2, "has no node"),
        ((tmp_path / "plant.toml", "analyzer"), 2, 'Did you mean "analyser"?'),
    ]:
        ran = zafra("browse", *arguments)
        assert (ran.status, message in ran.err) == (status, True), ran.err
