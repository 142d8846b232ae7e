"""From edge stresses to a verdict for each hole: by the fatigue limit, or by damage under traffic."""
