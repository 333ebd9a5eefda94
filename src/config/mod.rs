//! TOML to settings and jobs.
