package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.Uid;
import com.arjuna.ats.jta.xa.XATxConverter;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HexFormat;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** An XID as a value, whichever driver or record it came from. Its two parts are in hexadecimal. */
record BranchId(int format, String global, String qualifier) {

    private static final HexFormat HEX = HexFormat.of();

    static BranchId of(Xid xid) {
        return new BranchId(xid.getFormatId(), hex(xid.getGlobalTransactionId()), hex(xid.getBranchQualifier()));
    }

    private static String hex(byte @Nullable [] part) {
        return part == null ? "" : HEX.formatHex(part);
    }

    /** Narayana's global part is the transaction's id, followed by the node's name. */
    boolean isOfNode(String nodeName) {
        return format == XATxConverter.FORMAT_ID
                && global.length() > 2 * Uid.UID_SIZE
                && global.substring(2 * Uid.UID_SIZE).equals(hex(nodeName.getBytes(StandardCharsets.UTF_8)));
    }

    /** The qualifier is the branch's own id, followed by the number that {@link BranchLabels} gave it. */
    boolean isOfLog(int logId) {
        return qualifier.startsWith(HEX.toHexDigits(logId), 2 * Uid.UID_SIZE);
    }

    /** Only for a branch of Narayana's. */
    Uid transaction() {
        return new Uid(HEX.parseHex(global));
    }

    /** The name by which PostgreSQL's driver prepares it. */
    String onPostgres() {
        Base64.Encoder base64 = Base64.getEncoder();
        return format + "_" + base64.encodeToString(HEX.parseHex(global)) + "_"
                + base64.encodeToString(HEX.parseHex(qualifier));
    }

    /** As MySQL's {@code XA COMMIT} takes it. */
    @Override
    public String toString() {
        return "X'" + global + "',X'" + qualifier + "'," + format;
    }
}
