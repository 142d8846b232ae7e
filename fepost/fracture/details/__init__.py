"""The details of `fepost crack`: their inputs and defaults, and the stages that a crack goes through."""

from fepost.fracture.details.blowhole import BLOWHOLE
from fepost.fracture.details.hole import HOLE
from fepost.fracture.details.toe import TOE

DETAILS = {detail.name: detail for detail in (HOLE, TOE, BLOWHOLE)}
