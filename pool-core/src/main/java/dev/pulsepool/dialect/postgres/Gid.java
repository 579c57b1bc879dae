package dev.pulsepool.dialect.postgres;

import java.util.Base64;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** The name of a prepared transaction. It is the one that pgjdbc would give, so either can finish the other's. */
record Gid(int format, String global, String qualifier) implements Xid {

    static Gid of(Xid xid) {
        Base64.Encoder base64 = Base64.getEncoder();
        return new Gid(
                xid.getFormatId(),
                base64.encodeToString(xid.getGlobalTransactionId()),
                base64.encodeToString(xid.getBranchQualifier()));
    }

    /** Null for a name that no XID has. */
    static @Nullable Gid parse(String name) {
        String[] parts = name.split("_", -1);
        try {
            Gid read = parts.length == 3 ? of(new Gid(Integer.parseInt(parts[0]), parts[1], parts[2])) : null;
            return read != null && read.toString().equals(name) ? read : null;
        } catch (IllegalArgumentException anothers) {
            return null;
        }
    }

    @Override
    public int getFormatId() {
        return format;
    }

    @Override
    public byte[] getGlobalTransactionId() {
        return Base64.getDecoder().decode(global);
    }

    @Override
    public byte[] getBranchQualifier() {
        return Base64.getDecoder().decode(qualifier);
    }

    /** It has no character that a literal would have to escape. */
    @Override
    public String toString() {
        return format + "_" + global + "_" + qualifier;
    }
}
