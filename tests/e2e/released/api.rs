//! Checks that the API's descriptor has lost and changed nothing since any release.

use std::{collections::BTreeSet, fs, path::Path};

use freshet_proto::DESCRIPTORS;
use prost::Message;
use prost_types::{
    DescriptorProto, EnumDescriptorProto, FileDescriptorSet, field_descriptor_proto::Type,
};

use super::{releases, write};

/// This tree's descriptor, without comments or imported packages.
pub(super) fn current() -> FileDescriptorSet {
    let mut set = FileDescriptorSet::decode(DESCRIPTORS).unwrap();
    set.file.retain(|file| file.package().starts_with("freshet."));
    set.file.iter_mut().for_each(|file| file.source_code_info = None);
    set
}

pub(super) fn record(release: &Path) {
    write(release, "descriptor.bin", current().encode_to_vec());
}

/// Everything that a client's generated code or its bytes rely on, a line each.
#[derive(Default)]
struct Promises(BTreeSet<String>);

impl Promises {
    fn of(set: &FileDescriptorSet) -> Self {
        let mut promises = Self::default();
        for file in &set.file {
            // The file's name is promised too, because Python names a generated module after it.
            let scope = format!("{}: {}", file.name(), file.package());
            promises.add(&scope, &file.message_type, &file.enum_type);
            for service in &file.service {
                for call in &service.method {
                    let stream = |is: bool| if is { "stream " } else { "" };
                    promises.0.insert(format!(
                        "{scope}.{}/{}({}{}) returns ({}{})",
                        service.name(),
                        call.name(),
                        stream(call.client_streaming()),
                        call.input_type(),
                        stream(call.server_streaming()),
                        call.output_type()
                    ));
                }
            }
        }
        promises
    }

    fn add(&mut self, scope: &str, messages: &[DescriptorProto], enums: &[EnumDescriptorProto]) {
        for choices in enums {
            for value in &choices.value {
                let (of, name) = (choices.name(), value.name());
                self.0.insert(format!("{scope}.{of}.{name} = {}", value.number()));
            }
        }
        for message in messages {
            let scope = format!("{scope}.{}", message.name());
            self.add(&scope, &message.nested_type, &message.enum_type);
            for field in &message.field {
                // An `optional` field is a oneof of its own.
                let oneof =
                    field.oneof_index.map(|index| message.oneof_decl[index as usize].name());
                self.0.insert(format!(
                    "{scope}.{} = {}, {:?} {:?} {}, in oneof {oneof:?}, in JSON {}",
                    field.name(),
                    field.number(),
                    field.label(),
                    field.r#type(),
                    field.type_name(),
                    field.json_name()
                ));
            }
            self.0.insert(scope);
        }
    }
}

/// The promises of `then` that `now` no longer makes.
fn broken(then: &FileDescriptorSet, now: &FileDescriptorSet) -> Vec<String> {
    Promises::of(then).0.difference(&Promises::of(now).0).cloned().collect()
}

pub(super) fn check(release: &Path) {
    let then = FileDescriptorSet::decode(&*fs::read(release.join("descriptor.bin")).unwrap());
    let broken = broken(&then.unwrap(), &current());
    assert!(broken.is_empty(), "{} had what is gone or changed: {broken:#?}", release.display());
}

#[test]
fn the_api_has_all_that_it_had() {
    releases().iter().for_each(|release| check(release));
}

#[test]
fn an_addition_is_allowed_and_any_other_change_is_found() {
    let broken_by = |change: fn(&mut DescriptorProto)| {
        let mut changed = current();
        let mut messages = changed.file.iter_mut().flat_map(|file| &mut file.message_type);
        change(messages.find(|message| message.name() == "IssueDraftRequest").unwrap());
        broken(&current(), &changed).len()
    };
    assert_eq!(broken_by(|message| message.field.push(Default::default())), 0);
    assert_eq!(broken_by(|message| drop(message.field.remove(0))), 1);
    assert_eq!(broken_by(|message| message.field[0].number = Some(99)), 1);
    assert_eq!(broken_by(|message| message.field[0].name = Some("id".into())), 1);
    assert_eq!(broken_by(|message| message.field[0].set_type(Type::Bytes)), 1);
}
