package dev.pulsepool.settings.file;

import dev.pulsepool.PoolConfigurationException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the lines of a file whose encoding nobody stated. */
final class TextFile {
    private static final int LARGEST = 4 << 20;
    private static final Charset WESTERN = Charset.forName("windows-1252");

    private static final Pattern UTF8_SEQUENCE =
            Pattern.compile("[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xEF][\\x80-\\xBF]{2}");

    /** Stands in a line for bytes that fit no encoding. */
    static final char UNDECODABLE = 0xFFFD;

    private TextFile() {}

    static List<String> lines(Path file) {
        byte[] bytes = read(file);
        Charset wide = wideEncoding(bytes);
        List<String> lines;
        if (wide != null) {
            try {
                lines = wide.newDecoder()
                        .decode(ByteBuffer.wrap(bytes))
                        .toString()
                        .lines()
                        .toList();
            } catch (CharacterCodingException e) {
                throw new PoolConfigurationException(
                        file + " starts as " + wide + " but is not that throughout; save it as UTF-8", e);
            }
        } else {
            lines = new String(bytes, StandardCharsets.ISO_8859_1)
                    .lines()
                    .map(TextFile::decode)
                    .toList();
        }
        if (lines.stream().anyMatch(line -> line.indexOf(0) >= 0)) {
            throw new PoolConfigurationException(file + " is not text, or mixes encodings; save it as UTF-8");
        }
        // Files that were joined have a byte-order mark at the start of later lines too.
        return lines.stream().map(line -> line.replaceFirst("^\\x{FEFF}+", "")).toList();
    }

    private static byte[] read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(LARGEST + 1);
            if (bytes.length > LARGEST) {
                throw new PoolConfigurationException(file + " is larger than 4 MB, which no settings file is");
            }
            return bytes;
        } catch (NoSuchFileException e) {
            throw new PoolConfigurationException(file.toAbsolutePath() + " does not exist", e);
        } catch (IOException e) {
            throw new PoolConfigurationException(file + " cannot be read: " + e, e);
        }
    }

    private static @Nullable Charset wideEncoding(byte[] bytes) {
        int mark = bytes.length < 2 ? 0 : (bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF);
        int[] zeros = new int[2];
        for (int i = 0; i < bytes.length; i++) {
            zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
        }
        if (bytes.length >= 4 && bytes[2] == 0 && bytes[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (bytes.length >= 4 && mark == 0) {
            return Charset.forName("UTF-32BE");
        }
        // Keys are ASCII, so without a mark UTF-16 shows in the zero half of each of their characters.
        if (mark == 0xFFFE || (mark != 0xFEFF && zeros[1] > Math.max(zeros[0], bytes.length / 16))) {
            return StandardCharsets.UTF_16LE;
        }
        return mark == 0xFEFF || zeros[0] > bytes.length / 16 ? StandardCharsets.UTF_16BE : null;
    }

    /** By the line, so that a comment in some code page does not spoil a password in UTF-8. */
    private static String decode(String latin1) {
        byte[] bytes = latin1.getBytes(StandardCharsets.ISO_8859_1);
        try {
            return StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes))
                    .toString();
        } catch (CharacterCodingException notUtf8) {
            if (UTF8_SEQUENCE.matcher(latin1).find()) {
                // Part of it is UTF-8, so Latin-1 would be a wrong guess.
                return new String(bytes, StandardCharsets.UTF_8);
            }
            // Latin-1, but with the euro sign and others where that has only control characters.
            return new String(bytes, WESTERN);
        }
    }
}
