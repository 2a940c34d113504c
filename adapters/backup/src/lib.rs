//! Sends an office's products and events to its backup offices.
