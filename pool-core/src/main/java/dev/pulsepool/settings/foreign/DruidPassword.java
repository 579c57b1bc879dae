package dev.pulsepool.settings.foreign;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Inherited;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import javax.crypto.Cipher;

/** Reads a password that Druid's {@code ConfigTools} has encrypted with an RSA private key. */
final class DruidPassword implements Inherited.PasswordDecoder {

    /** The public key that Druid uses when {@code config.decrypt.key} names none. */
    static final String STOCK_KEY = "MFwwDQYJKoZIhvcNAQEBBQADSwAwSAJBAKHGwq7q2RmwuRgKxBypQHw0mYu4BQZ3eMsTrdK8E6igRcxs"
            + "obUC7uT0SoxIjl1WveWniCASejoQtn/BY6hVKWsCAwEAAQ==";

    private final String publicKey;

    DruidPassword(String publicKey) {
        this.publicKey = publicKey;
    }

    @Override
    public String decode(String stored) {
        if (stored.isEmpty()) {
            return stored;
        }
        try {
            Base64.Decoder base64 = Base64.getDecoder();
            Cipher cipher = Cipher.getInstance("RSA/ECB/PKCS1Padding");
            cipher.init(
                    Cipher.DECRYPT_MODE,
                    KeyFactory.getInstance("RSA").generatePublic(new X509EncodedKeySpec(base64.decode(publicKey))));
            return new String(cipher.doFinal(base64.decode(stored.strip())), StandardCharsets.UTF_8);
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            // Not as the cause: its message may quote the password.
            throw new PoolConfigurationException("config.decrypt is true, but the password cannot be decrypted with"
                    + " config.decrypt.key (" + e.getClass().getSimpleName() + "); check both");
        }
    }
}
