"""What viky.cti lacks: a camera with trigger and exposure nodes, which can also fail.

It stands in for harvesters' acquirer. Its nodes are real GenApi ones.
"""

import threading
import time
from collections import deque
from contextlib import AbstractContextManager
from types import SimpleNamespace

from genicam import genapi, gentl

_CHOICES = {
    "PixelFormat": ("Mono8", "Mono12"),
    "ExposureAuto": ("Continuous", "Off"),
    "TriggerSelector": ("AcquisitionStart", "FrameStart"),
    "TriggerMode": ("Off", "On"),
    "TriggerSource": ("Line1", "Software"),
}
_XML = """<RegisterDescription ModelName="Test" VendorName="Test" StandardNameSpace="None"
  SchemaMajorVersion="1" SchemaMinorVersion="1" SchemaSubMinorVersion="0"
  MajorVersion="1" MinorVersion="0" SubMinorVersion="0" ToolTip="Test"
  ProductGuid="00000000-0000-0000-0000-000000000001"
  VersionGuid="00000000-0000-0000-0000-000000000002"
  xmlns="http://www.genicam.org/GenApi/Version_1_1">
  <Float Name="ExposureTime"><Value>10000</Value><Min>20</Min><Max>500000</Max></Float>
  <Integer Name="Fired"><Value>0</Value></Integer>
  <Command Name="TriggerSoftware"><pValue>Fired</pValue><CommandValue>1</CommandValue></Command>
  {}
</RegisterDescription>"""


def _enumeration(name, entries):
    each = "".join(
        f'<EnumEntry Name="{entry}"><Value>{at}</Value></EnumEntry>'
        for at, entry in enumerate(entries)
    )
    return f'<Enumeration Name="{name}">{each}<Value>0</Value></Enumeration>'


class _Buffer(AbstractContextManager):
    def __init__(self, picture, data_format):
        self._data = picture.ravel().copy()
        height, width = picture.shape
        part = SimpleNamespace(data=self._data, width=width, height=height, data_format=data_format)
        self.payload = SimpleNamespace(components=[part])

    def queue(self):
        self._data[:] = 0  # a driver may refill it at once

    def __exit__(self, *_):
        self.queue()


class TriggeredCamera:
    """`faults` are those of its next frames: None, incomplete, silent, unplugged or hung."""

    Events = SimpleNamespace(INCOMPLETE_BUFFER="incomplete")
    num_buffers = 3

    def __init__(self, picture):
        self.nodes = genapi.NodeMap()
        choices = "".join(_enumeration(*each) for each in _CHOICES.items())
        self.nodes.load_xml_from_string(_XML.format(choices))
        self.remote_device = SimpleNamespace(node_map=self.nodes)
        self.picture, self.faults, self.waiting = picture, deque(), deque()
        self.let_go = threading.Event()
        self._is_acquiring = False

    def add_callback(self, event, callback):
        self._on_incomplete = callback

    def is_acquiring(self):
        return self._is_acquiring

    def start(self):
        self._is_acquiring = True

    def stop(self):
        self._is_acquiring = False

    def try_fetch(self, timeout):
        nodes = self.nodes
        is_armed = (nodes.TriggerMode.value, nodes.TriggerSource.value) == ("On", "Software")
        if nodes.Fired.value and is_armed and self._is_acquiring:
            nodes.Fired.value = 0
            fault = self.faults.popleft() if self.faults else None
            if fault == "unplugged":
                raise gentl.IoException("GenTL exception: Communication error has occurred")
            if fault == "incomplete":
                return self._on_incomplete.emit()
            if fault == "hung":
                self.let_go.wait(60)
            if not fault:
                self.waiting.append(self.picture())
        if self.waiting:
            return _Buffer(self.waiting.popleft(), nodes.PixelFormat.value)
        return time.sleep(timeout)


def producer_of(cameras):
    """`cameras` are by serial number."""
    return SimpleNamespace(acquirer=lambda name, serial: cameras[serial], release=lambda _: None)
