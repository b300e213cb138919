"""Shows how start-up, pace and memory grow with size, each in a process of its own (Linux)."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

import vrpb


def measure(path: Path, method: str, time_limit: float) -> str:
    command = [sys.executable, "-m", "vrpb", "solve", str(path), "--json", "--method", method]
    started = time.monotonic()
    with subprocess.Popen(
        [*command, f"--time-limit={time_limit}"], stdout=subprocess.PIPE
    ) as child:
        assert child.stdout is not None
        result = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
    whole = time.monotonic() - started
    first = next(event["seconds"] for event in result["history"] if event["cost"] is not None)
    pace = result["iterations"] / (result["seconds"] - first)
    gap = "" if result["gap"] is None else f"{result['gap']:.1%}"
    return f"{first:.1f} s | {pace:,.0f} | {usage.ru_maxrss / 1024:.0f} MB | {whole:.1f} s | {gap}"


@click.command(help=__doc__)
@click.option("--customers", "sizes", multiple=True, default=[1_000, 2_000, 5_000, 10_000])
@click.option("--method", default="ils", type=click.Choice(["ils", "hybrid"]), show_default=True)
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--route-size", default=8.0, show_default=True, help="Deliveries on a route.")
def main(sizes: tuple[int, ...], method: str, time_limit: float, route_size: float) -> None:
    click.echo("| customers | first plan | iterations a second | memory | whole command | gap |")
    click.echo("|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for customers in sizes:
            path = Path(folder) / f"{customers}.vrp"
            vrpb.write(path, vrpb.generate(customers, route_size=route_size))
            click.echo(f"| {customers:,} | {measure(path, method, time_limit)} |")


if __name__ == "__main__":
    main()
