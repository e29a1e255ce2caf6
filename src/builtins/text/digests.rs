//! The hash functions under `library(md5)`, `library(sha)` and `library(crypto)`.

use sha2::Digest;

use crate::builtins::arguments;
use crate::machine::{BuiltinTable, Error, Machine, Solved};
use crate::syntax::{Encoding, QuoteStyle};
use crate::term::Cell;

pub const BUILTINS: BuiltinTable = &[("$digest", 4, digest)];

/// `'$digest'(+Algorithm, +Text, +Encoding, -Hexadecimal)`.
fn digest(machine: &mut Machine, terms: &[Cell]) -> Solved {
    let (heap, text) = (&machine.heap, super::required(&machine.heap, terms[1])?);
    let encoding = Encoding::from_name(arguments::atom(heap, terms[2])?.text());
    let encoding = encoding.ok_or_else(|| Error::domain("encoding", terms[2]))?;
    let bytes = encoding
        .encode(&text)
        .map_err(|_| Error::representation("encoding"))?;
    let hexadecimal = match arguments::atom(heap, terms[0])?.text() {
        "md5" => format!("{:x}", md5::Md5::digest(bytes)),
        "sha1" => format!("{:x}", sha1::Sha1::digest(bytes)),
        "sha224" => format!("{:x}", sha2::Sha224::digest(bytes)),
        "sha256" => format!("{:x}", sha2::Sha256::digest(bytes)),
        "sha384" => format!("{:x}", sha2::Sha384::digest(bytes)),
        "sha512" => format!("{:x}", sha2::Sha512::digest(bytes)),
        other => return Err(Error::unsupported(&format!("the hash algorithm {other}"))),
    };
    super::unify(machine, terms[3], QuoteStyle::Atom, &hexadecimal)
}
