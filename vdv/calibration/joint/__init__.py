"""`lv-vix-joint`: one fit to SPX options, VIX options and VIX futures together."""
