"""The locator: every round hole of a shell mesh."""
