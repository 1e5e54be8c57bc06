//! Makes certificates with openssl, the way that people make them for their databases.

use super::{command, folder, output};
use tempfile::TempDir;

/// `NAME.crt` and `NAME.key` for each, beside the authorities `root` and `stranger`.
const SCRIPT: &str = r#"
set -e
key() { openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1.key"; }
authority() { key "$1"; openssl req -x509 -key "$1.key" -subj "/CN=$2" -days 9 -out "$1.crt"; }
# signed NAME ISSUER COMMON_NAME DAYS EXTENSIONS; without extensions, openssl 3.0 writes version 1.
signed() {
    key "$1"
    printf "$5" > extensions
    openssl req -new -key "$1.key" -subj "/CN=$3" |
        openssl x509 -req -CA "$2.crt" -CAkey "$2.key" -days "$4" ${5:+-extfile extensions} -out "$1.crt"
    if [ "$2" != root ] && [ "$2" != stranger ]; then cat "$2.crt" >> "$1.crt"; fi
}
here='subjectAltName=IP:127.0.0.1'
authority root Root
authority stranger Root
openssl req -x509 -newkey rsa:2048 -nodes -keyout own.key -subj /CN=127.0.0.1 -days 9 -out own.crt
signed usual root server 9 "$here"
signed version1 root 127.0.0.1 9 ''
signed common_name root 127.0.0.1 9 'basicConstraints=CA:FALSE'
signed elsewhere root 127.0.0.1 9 'subjectAltName=IP:127.0.0.2'
signed expired root server -1 "$here"
signed for_clients root server 9 "$here\nextendedKeyUsage=clientAuth"
signed forged stranger server 9 "$here"
signed middle root Middle 9 'basicConstraints=critical,CA:TRUE'
signed chained middle 127.0.0.1 9 ''
signed by_a_server common_name server 9 "$here"
signed by_version1 version1 server 9 "$here"
signed narrow root Narrow 9 'basicConstraints=critical,CA:TRUE\nnameConstraints=permitted;IP:127.0.0.2/255.255.255.255'
signed overreaching narrow server 9 "$here"
signed revoked root server 9 "$here"
signed ada root ada 9 ''
printf '[ca]\ndefault_ca=d\n[d]\ndatabase=index\ndefault_md=sha256\ndefault_crl_days=9\n' > ca.cnf
: > index
openssl ca -config ca.cnf -cert root.crt -keyfile root.key -revoke revoked.crt
openssl ca -config ca.cnf -cert root.crt -keyfile root.key -gencrl -out root.crl
"#;

pub struct Certificates(TempDir);

impl Certificates {
    pub fn make() -> Self {
        let folder = folder();
        output(command("sh", folder.path()).args(["-c", SCRIPT])).unwrap();
        Self(folder)
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// An address's options, in which `@NAME` stands for one of the files.
    pub fn options(&self, options: &str) -> String {
        options.replace('@', &self.path(""))
    }
}
