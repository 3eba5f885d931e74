"""Terminal summaries, result files and the report. They read a Result and compute nothing."""
