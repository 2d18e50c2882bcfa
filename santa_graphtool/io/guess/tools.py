"""SHIM"""

from ..measurements import Tool as Tool
from ..measurements import result_tool as result_tool
