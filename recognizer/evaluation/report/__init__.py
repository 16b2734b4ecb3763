"""The HTML report. Only this package needs matplotlib and Jinja."""
