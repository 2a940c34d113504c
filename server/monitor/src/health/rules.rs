//! What can be wrong with a server. An error takes it out of service, and a warning does not.

freshet_codes::rules! {
    STORE_UNREACHABLE = "store-unreachable", Error, "The database does not answer, or its file is gone. Nothing can be stored.";
    STORE_DAMAGED = "store-damaged", Error, "The store is damaged, and must be restored.";
    STORE_UNWRITABLE = "store-unwritable", Error, "Writing to the store fails, or does not finish. Nothing can be stored.";
    DISK_FULL = "disk-full", Error, "The store's disk is full. Nothing can be stored.";
    DISK_LOW = "disk-low", Warning, "The store's disk has under 5% and under 1 GiB free.";
    CERTIFICATE_EXPIRED = "certificate-expired", Error, "The server's certificate has expired, or is not yet valid, so clients refuse it.";
    CERTIFICATE_EXPIRING = "certificate-expiring", Warning, "The server's certificate, or an intermediate one, expires within 28 days.";
    CERTIFICATE_NOT_RELOADED = "certificate-not-reloaded", Warning, "The files of the certificate and key have changed and cannot be used, so the earlier ones still serve.";
    TOKEN_EXPIRING = "token-expiring", Warning, "A token expires within 7 days, or has expired.";
}
