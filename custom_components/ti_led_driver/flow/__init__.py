"""The steps and forms of the config flow and the options flow ("Configure")."""
