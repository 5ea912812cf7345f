"""From the summaries of many scans: a field's state, the repair list, the control chart."""
