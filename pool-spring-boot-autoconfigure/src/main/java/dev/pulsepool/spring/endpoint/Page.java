package dev.pulsepool.spring.endpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import org.springframework.core.io.ClassPathResource;

/**
 * Joins the page's sources into one document. It holds no data, which its script fetches. An actuator operation cannot
 * set headers, so the Content-Security-Policy is a meta element.
 */
final class Page {

    private Page() {}

    static String assemble() {
        String style = read("page.css");
        String script = read("format.js") + read("chart.js") + read("page.js");
        String policy = "default-src 'none'; script-src " + hash(script) + "; style-src " + hash(style)
                + "; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
                + "; require-trusted-types-for 'script'";
        return read("page.html")
                .replace("{{policy}}", policy)
                .replace("<style></style>", "<style>" + style + "</style>")
                .replace("<script></script>", "<script>" + script + "</script>");
    }

    private static String read(String name) {
        try {
            // A browser hashes the text after it has made the line ends uniform.
            return new ClassPathResource(name, Page.class)
                    .getContentAsString(UTF_8)
                    .replace("\r\n", "\n");
        } catch (IOException failure) {
            throw new UncheckedIOException("The pool page's " + name + " cannot be read", failure);
        }
    }

    private static String hash(String source) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(source.getBytes(UTF_8));
            return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
