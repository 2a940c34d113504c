//! Users and tokens.
