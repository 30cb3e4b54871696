"""Step 3: check the signal."""

from rich.text import Text
from textual.app import ComposeResult

from livests.acquisition.signal_check import Finding, SignalCheck
from livests.pipeline import Output, Streamed
from livests.session import Session
from livests.ui.keys import hint
from livests.ui.screens.base import RemoteScreen
from livests.ui.widgets.plain import Plain, plain
from livests.ui.widgets.status import StatusBar


class SignalScreen(RemoteScreen[None]):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._checks = [SignalCheck() for _ in session.setup.sensors]
        self._status, self._findings, self._prompt = (
            StatusBar(session),
            Plain(id="findings"),
            Plain(id="prompt"),
        )

    def compose(self) -> ComposeResult:
        settings, recorder = self.host.settings, self._session.recorder
        yield self._status
        yield self._prompt
        yield self._findings
        yield Plain(f"Saving to {recorder.path}" if recorder else "", classes="advice")
        yield Plain(f"{hint(settings, 'advance')} continue  {hint(settings, 'quit')} quit", id="keys")

    def on_mount(self) -> None:
        self._session.listeners.append(self._listen)

    def on_unmount(self) -> None:
        self._session.listeners.remove(self._listen)

    def act(self, action: str) -> None:
        # A poor signal is the tester's call. With none at all there is no timeline to put markers on.
        if action == "advance" and self._session.pipeline.origin_s is not None:
            self.dismiss()

    def tick(self) -> None:
        pipeline = self._session.pipeline
        if pipeline.visit and pipeline.visit.marks and self.is_active:
            self.dismiss()  # the sensor's own button has started a trial
            return
        self._status.show("Step 3 of 3 · Check the signal")
        findings = [check.findings(pipeline.health(index)) for index, check in enumerate(self._checks)]
        lines = []
        for sensor, found in zip(self._session.setup.sensors, findings, strict=True):
            lines += [plain(f"{sensor.name}, {sensor.placement}", "bold"), *map(_line, found)]
        self._findings.show(Text("\n").join(lines))
        good = all(finding.ok for found in findings for finding in found)
        self._prompt.show(
            "The signal is good. Continue when the person is seated."
            if good
            else "Seat the person, and have them keep still."
        )

    def _listen(self, output: Output) -> None:
        if isinstance(output, Streamed):
            self._checks[output.sensor].add(output.samples)


def _line(finding: Finding) -> Text:
    sign = Text("✔ ok   ", "green") if finding.ok else Text("✘ CHECK", "bold yellow")
    return Text.assemble(
        sign, plain(f" {finding.name:<10}{finding.value:<11}{'' if finding.ok else finding.advice}")
    )
