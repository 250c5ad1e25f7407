"""`serve`, which is the worker with its web console, and the console's accounts."""

import sys
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import output
from rig.cli.options import Db, Json, Operator, ScenarioPath, Simulate, who
from rig.console.settings import Role, Settings
from rig.reports.model import Table

app = typer.Typer()
account_app = typer.Typer(help="Who may use the console.", no_args_is_help=True)
app.add_typer(account_app, name="account")

AccountsPath = Annotated[
    Path | None,
    typer.Option("--accounts", help="Default: AIRRIG_ACCOUNTS, else in airrig's state folder."),
]
AccountName = Annotated[str, typer.Argument(metavar="NAME")]


@app.command()
def serve(
    bench: Annotated[
        Path | None, typer.Option(help="Serve this bench. Default: all queued on this PC.")
    ] = None,
    simulate: Simulate = False,
    scenario: ScenarioPath = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="Default: the first free from 8450.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs accounts.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A further name of this PC.")
    ] = None,
    tls_cert: Annotated[Path | None, typer.Option(help="A PEM certificate, for HTTPS.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its private key.")] = None,
    accounts: AccountsPath = None,
    sequences: Annotated[
        Path | None, typer.Option(help="The folder of sequences. Default: the bench file's.")
    ] = None,
    console: Annotated[bool, typer.Option(help="Serve the web console.")] = True,
    worker: Annotated[bool, typer.Option(help="Carry out runs.")] = True,
    until_idle: Annotated[
        bool, typer.Option("--until-idle", help="Exit when nothing is due. No console is served.")
    ] = False,
    operator: Operator = None,
    db: Db = None,
) -> None:
    """Serve the web console, resume interrupted runs and work through the queue, until stopped."""
    from instruments.errors import InputError
    from rig.cli.attending import attended
    from rig.console.hosting import Host
    from rig.running.awake import awake
    from rig.running.worker import Worker

    console = console and not until_idle
    if not (console or worker):
        raise InputError("--no-worker leaves nothing to do without the console.")
    settings = Settings(
        *(db, bench, simulate, scenario, sequences, who(operator), worker),
        *(host, port, tuple(allow_host or ()), accounts, tls_cert, tls_key),
    )
    with ExitStack() as stack:
        hosted = stack.enter_context(Host(settings)) if console else None
        at = stack.enter_context(attended(db, operator or "the worker", create=True))
        stack.enter_context(awake())
        ours = Worker(at.runner, at.herald, bench, simulate)
        served = f"'{ours.bench.name}'" if ours.bench else "what was queued on this PC"
        mark = ", SIMULATED" if simulate else ""
        output.tell(f"Serving {served} from {ours.database.name}{mark}. Ctrl-C stops.")
        if hosted:
            at.runner.supervisors = [*at.runner.supervisors, hosted.next_order]
            hosted.start()
            output.tell(f"The console is at {hosted.url}", "bold")
            if settings.is_public and not tls_cert:
                output.tell("Warning: without TLS, passwords cross the network readably.", "yellow")
        if worker:
            ours.serve(lambda: bool(at.terminal.stopped_by), until_idle)
        while not (worker or at.terminal.stopped_by):
            time.sleep(0.2)


@account_app.command()
def add(
    name: AccountName,
    role: Annotated[Role, typer.Option(help="A viewer can change nothing.")] = Role.VIEWER,
    accounts: AccountsPath = None,
    as_json: Json = False,
) -> None:
    """Add an account, or replace one. The password is asked for, or read from standard input."""
    from rig.console.accounts import Accounts

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    Accounts(accounts).add(name, role, password)
    list_accounts(accounts, as_json)


@account_app.command()
def remove(name: AccountName, accounts: AccountsPath = None, as_json: Json = False) -> None:
    """Remove an account. Whoever is signed in with it is signed out."""
    from rig.console.accounts import Accounts

    Accounts(accounts).remove(name)
    list_accounts(accounts, as_json)


@account_app.command("list")
def list_accounts(accounts: AccountsPath = None, as_json: Json = False) -> None:
    """List the accounts."""
    from rig.console.accounts import Accounts

    file = Accounts(accounts)
    rows = [(name, account.role.value) for name, account in file.read().items()]
    if as_json:
        output.print_json([{"name": name, "role": role} for name, role in rows])
    else:
        output.show([Table("", ("Name", "Role"), rows)])
        output.tell(f"They are kept in {file.path}")
