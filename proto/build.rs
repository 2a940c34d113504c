//! Compiles the `.proto` files with protox, so that building needs no protoc.

use std::{env, error::Error, fs, path::PathBuf};

use prost::Message;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=freshet");
    let mut files = Vec::new();
    for folder in ["freshet/v1", "freshet/plugin/v1"] {
        for entry in fs::read_dir(folder)? {
            files.push(entry?.path());
        }
    }
    files.sort();

    let descriptors = protox::compile(files, ["."])?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("descriptor.bin"), descriptors.encode_to_vec())?;

    let grpc = env::var_os("CARGO_FEATURE_GRPC").is_some();
    let mut builder =
        tonic_prost_build::configure().build_client(grpc).build_server(grpc).btree_map(".");
    // Rustdoc lists messages apart from their calls, so add the call's name to each message's docs.
    for service in descriptors.file.iter().flat_map(|file| &file.service) {
        for call in &service.method {
            for (message, part) in [(call.input_type(), "request"), (call.output_type(), "reply")] {
                let doc = format!("\n\n The {part} of `{}.{}`.", service.name(), call.name());
                // A path with no leading dot applies to that message, and not to those within it.
                builder = builder.message_attribute(&message[1..], format!("#[doc = {doc:?}]"));
            }
        }
    }
    builder.compile_fds(descriptors)?;
    Ok(())
}
