"""Order books whose value fades, after Zhao, Dziurzanski and Indrusiak."""
