"""Lets Jupyter manage a kernel that the fork server starts, through its interface for provisioners."""

import asyncio
import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

from incomerisk.pipeline.execution._fork_server import ForkServer


class ForkingProvisioner(LocalProvisioner):
    """The kernel is the server's child and not ours, so its exit status is unknown and is given as 1."""

    server: ForkServer
    log_file: Path
    _kernel: psutil.Process | None = None

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        arguments = cmd[cmd.index("ipykernel_launcher") + 1 :]
        self._kernel = psutil.Process(
            self.server.fork(arguments, kwargs["cwd"], kwargs["env"], self.log_file)
        )
        self.pid = self._kernel.pid
        return self.connection_info

    @property
    def has_process(self) -> bool:
        return self._kernel is not None

    async def poll(self) -> int | None:
        with suppress(psutil.NoSuchProcess):
            if self._kernel and self._kernel.is_running() and self._kernel.status() != psutil.STATUS_ZOMBIE:
                return None
        return 1

    async def wait(self) -> int | None:
        while (status := await self.poll()) is None:
            await asyncio.sleep(0.01)
        self._kernel = None
        return status

    async def send_signal(self, signum: int) -> None:
        if self._kernel:
            try:
                os.killpg(self._kernel.pid, signum)
            except OSError:
                # It leads a group only once it has started.
                with suppress(psutil.NoSuchProcess):
                    self._kernel.send_signal(signum)

    async def kill(self, restart: bool = False) -> None:
        await self.send_signal(signal.SIGKILL)

    async def terminate(self, restart: bool = False) -> None:
        await self.send_signal(signal.SIGTERM)
