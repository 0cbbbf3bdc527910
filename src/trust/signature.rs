//! Whether an issuer signed a certificate. ring checks the usual kinds, and RustCrypto the rest.

use rsa::sha2::digest::{Digest, FixedOutputReset};
use rsa::sha2::{Sha256, Sha384, Sha512};
use rsa::signature::hazmat::PrehashVerifier;
use rsa::{BoxedUint, Pss};
use x509_cert::der::asn1::{AnyRef, ObjectIdentifier, UintRef};
use x509_cert::der::oid::db::{DB, rfc5912 as id};
use x509_cert::der::{Decode, Encode, Tagged};
use x509_cert::spki::{AlgorithmIdentifier, AlgorithmIdentifierOwned, AlgorithmIdentifierRef};

use super::certificate::{Certificate, Result};

pub fn check(certificate: &Certificate, issuer: &Certificate) -> Result<()> {
    issuer.require(
        rsa_key(issuer).is_none_or(|[n, _]| n.bit_width() >= 2048),
        "has an RSA key of under 2048 bits: make it again with `-newkey rsa:2048`",
    )?;
    let Some(fits) = by_ring(certificate, issuer).or_else(|| by_rust_crypto(certificate, issuer))
    else {
        let [signature, key] = [certificate.fields.signature.oid, key_kind(issuer)]
            .map(|oid| DB.by_oid(&oid).map_or(oid.to_string(), Into::into));
        return Err(certificate.fault(format!(
            "has a signature that is too weak or not supported, {signature} by a key of {key}: \
             sign it with `-sha256` and no `-sigopt`, by a CA made with `-newkey rsa:2048`"
        )));
    };
    let fault = "has a signature that does not fit its CA: give the CA that signed it";
    certificate.require(fits, fault)
}

fn by_ring(certificate: &Certificate, issuer: &Certificate) -> Option<bool> {
    // rustls names an algorithm by its encoding, less the sequence around it.
    let is = |algorithm: &AlgorithmIdentifierOwned, name: &[u8]| {
        let encoded = algorithm.to_der().unwrap_or_default();
        AnyRef::from_der(&encoded).is_ok_and(|sequence| sequence.value() == name)
    };
    let key = &issuer.fields.subject_public_key_info.algorithm;
    let known = super::provider().signature_verification_algorithms.all;
    let algorithm = (known.iter().filter(|it| is(key, &it.public_key_alg_id())))
        .find(|it| is(&certificate.fields.signature, &it.signature_alg_id()))?;
    let verdict =
        algorithm.verify_signature(issuer.key(), &certificate.signed, &certificate.signature);
    Some(verdict.is_ok())
}

fn by_rust_crypto(certificate: &Certificate, issuer: &Certificate) -> Option<bool> {
    let used = &certificate.fields.signature;
    let pss = pss_hash_and_salt(used);
    let by_hash = match pss.map_or(used.oid, |(hash, _)| hash) {
        id::ECDSA_WITH_SHA_256 | id::ID_SHA_256 => by_hash::<Sha256>,
        id::ECDSA_WITH_SHA_384 | id::ID_SHA_384 => by_hash::<Sha384>,
        id::ECDSA_WITH_SHA_512 | id::ID_SHA_512 => by_hash::<Sha512>,
        _ => return None,
    };
    by_hash(certificate, issuer, pss.map(|(_, salt)| salt))
}

/// RSA-PSS if there is a `salt`, and otherwise ECDSA.
fn by_hash<D: Digest + FixedOutputReset>(
    certificate: &Certificate,
    issuer: &Certificate,
    salt: Option<u16>,
) -> Option<bool> {
    let (hash, signature) = (D::digest(&certificate.signed), &certificate.signature);
    macro_rules! ecdsa {
        ($curve:ident) => {{
            let key = $curve::ecdsa::VerifyingKey::from_sec1_bytes(issuer.key()).ok()?;
            let signature = $curve::ecdsa::Signature::from_der(signature);
            signature.is_ok_and(|it| key.verify_prehash(&hash, &it).is_ok())
        }};
    }
    Some(match (key_kind(issuer), salt) {
        (id::SECP_256_R_1, None) => ecdsa!(p256),
        (id::SECP_384_R_1, None) => ecdsa!(p384),
        (id::SECP_521_R_1, None) => ecdsa!(p521),
        (id::RSA_ENCRYPTION | id::ID_RSASSA_PSS, Some(salt)) => {
            let key = rsa_key(issuer).and_then(|[n, e]| rsa::PublicKey::new(n, e).ok())?;
            (key.verify(Pss::<D>::new_with_salt(salt.into()), &hash, signature)).is_ok()
        }
        _ => return None,
    })
}

/// The parameters of RFC 4055, if the mask uses the message's hash.
fn pss_hash_and_salt(used: &AlgorithmIdentifierOwned) -> Option<(ObjectIdentifier, u16)> {
    let fields: Vec<AnyRef> = used.parameters.as_ref()?.decode_as().ok()?;
    let field = |number| fields.iter().find(|it| it.tag().number().value() == number);
    let hash = AlgorithmIdentifierRef::from_der(field(0)?.value()).ok()?;
    let mask = AlgorithmIdentifier::<AlgorithmIdentifierRef>::from_der(field(1)?.value()).ok()?;
    let salt = field(2).map_or(Ok(20), |it| u16::from_der(it.value()));
    let kinds = [used.oid, mask.oid, mask.parameters?.oid];
    (kinds == [id::ID_RSASSA_PSS, id::ID_MGF_1, hash.oid]).then_some((hash.oid, salt.ok()?))
}

/// Its curve, if it has one.
fn key_kind(issuer: &Certificate) -> ObjectIdentifier {
    let key = &issuer.fields.subject_public_key_info.algorithm;
    (key.parameters.as_ref().and_then(|it| it.decode_as().ok())).unwrap_or(key.oid)
}

fn rsa_key(issuer: &Certificate) -> Option<[BoxedUint; 2]> {
    let numbers = <[UintRef; 2]>::from_der(issuer.key()).ok()?;
    Some(numbers.map(|number| BoxedUint::from_be_slice_vartime(number.as_bytes())))
}
