"""Finds this machine's network addresses, at which a tablet may reach it. It sends no packets."""

from __future__ import annotations

import socket
from ipaddress import IPv4Address

import psutil

from syntoniqd.client import ControlError

_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "lxc", "lxd", "podman", "cni")
_WIRELESS = "wl"


def own_addresses() -> list[str]:
    """This machine's IPv4 addresses, likeliest first: Wi-Fi, cable, then tunnels and bridges."""
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (name.startswith(_VIRTUAL), bool(a.ptp), not name.startswith(_WIRELESS), a.address)
        for name, addresses in psutil.net_if_addrs().items()
        for a in addresses
        if name in running and a.family == socket.AF_INET and not IPv4Address(a.address).is_loopback
    ]
    return [address for *_, address in sorted(found)]


def choose_address(wanted: str | None, own: list[str]) -> str:
    """The address to share at. A public one is used only if it is asked for."""
    if wanted is None:
        if not own:
            raise ControlError("this machine is on no network; join the tablet's, and try again")
        if IPv4Address(own[0]).is_global:
            raise ControlError(
                f"{own[0]} is a public address, and the traffic is not encrypted; "
                f"choose one with --address: {', '.join(own)}"
            )
        return own[0]
    if wanted not in own and not _is_loopback(wanted):
        has = f"its IPv4 addresses are: {', '.join(own)}" if own else "it is on no network"
        raise ControlError(f"'{wanted[:50]}' is no address of this machine; {has}")
    return wanted


def _is_loopback(text: str) -> bool:
    try:
        return IPv4Address(text).is_loopback
    except ValueError:
        return False
