package dev.pulsepool.testkit;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A TLS key and certificate for the test servers. It is made once: MariaDB's own takes seconds at every start. */
final class SelfSignedKey {
    static final String KEY = "server.key";
    static final String CERTIFICATE = "server.crt";

    private SelfSignedKey() {}

    static void copyTo(Path directory) throws IOException {
        Path cached = ServerFiles.cached("tls", SelfSignedKey::generate);
        for (String name : List.of(KEY, CERTIFICATE)) {
            Files.copy(cached.resolve(name), directory.resolve(name));
        }
    }

    @SuppressWarnings("JavaUtilDate") // The certificate builder takes nothing else.
    private static void generate(Path directory) throws IOException {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
            generator.initialize(2048);
            KeyPair pair = generator.generateKeyPair();
            X500Name name = new X500Name("CN=localhost");
            Instant now = Instant.now();
            byte[] certificate = new JcaX509v3CertificateBuilder(
                            name,
                            BigInteger.ONE,
                            Date.from(now.minus(Duration.ofDays(1))),
                            Date.from(now.plus(Duration.ofDays(3650))),
                            name,
                            pair.getPublic())
                    .build(new JcaContentSignerBuilder("SHA256withRSA").build(pair.getPrivate()))
                    .getEncoded();
            writePem(directory.resolve(KEY), "PRIVATE KEY", pair.getPrivate().getEncoded());
            writePem(directory.resolve(CERTIFICATE), "CERTIFICATE", certificate);
        } catch (GeneralSecurityException | OperatorCreationException e) {
            throw new IOException("Cannot make a TLS key", e);
        }
    }

    private static void writePem(Path file, String label, byte[] content) throws IOException {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content);
        Files.writeString(file, "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n");
        ServerFiles.permit(file, "rw-------");
    }
}
