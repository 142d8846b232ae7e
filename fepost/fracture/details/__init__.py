"""The details of `fepost crack`: their inputs and defaults, and the stages that a crack goes through."""
