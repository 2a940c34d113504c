fn main() {
    // `migrate!` would not otherwise notice a new file.
    println!("cargo:rerun-if-changed=migrations");
}
