import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Writes the file that gives IDEs completion and help for {@code pool.*}. The build runs it; it is not shipped. */
final class IdeMetadata {

    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String SHOW = "org.springframework.boot.actuate.endpoint.Show";

    private final ObjectNode root = JSON.createObjectNode();
    private final ArrayNode properties = root.putArray("properties");
    private final ArrayNode hints = root.putArray("hints");

    public static void main(String[] args) throws IOException {
        IdeMetadata metadata = new IdeMetadata();
        metadata.root.putArray("groups").addObject().put("name", "pool");
        metadata.property("enabled", "java.lang.Boolean", "Whether the Pulse Pool starter configures anything.")
                .put("defaultValue", true);
        metadata.property("primary", "java.lang.String", "The name of the pool that is the primary DataSource bean.");
        metadata.property(
                "instances",
                "java.util.Map<java.lang.String,dev.pulsepool.PulseDataSource>",
                "Further pools by bean name. Each inherits the top level's settings, except its url, name and replicas.");
        metadata.property(
                "metrics.hikari-names",
                "java.lang.Boolean",
                "Whether the meters also appear as hikaricp.connections*. Default: true until pool.url or"
                        + " pool.instances has replaced spring.datasource.*.");
        metadata.property("prefix", "java.lang.String", "The word that the pool's keys stand under, in place of pool.")
                .put("name", "pulse.prefix")
                .put("defaultValue", "pool");
        metadata.property("show-values", SHOW, "When the pool endpoint shows the settings' values.")
                .put("name", "management.endpoint.pool.show-values");
        metadata.property("roles", "java.util.Set<java.lang.String>", "The roles that count as authorized to see them.")
                .put("name", "management.endpoint.pool.roles");
        Arrays.stream(Setting.values()).forEach(metadata::describe);
        metadata.suggestClasses(Setting.DRIVER_CLASS_NAME, "java.sql.Driver");
        metadata.suggestClasses(Setting.DATA_SOURCE_CLASS_NAME, "javax.sql.DataSource");

        Path file = Path.of(args[0]);
        Files.createDirectories(file.getParent());
        JSON.writerWithDefaultPrettyPrinter().writeValue(file.toFile(), metadata.root);
    }

    private void describe(Setting setting) {
        boolean words = setting.type() == SettingType.CHOICE || setting.type() == SettingType.ISOLATION;
        String help =
                setting.description() + " Allowed: " + setting.allowed() + ". Default: " + setting.defaultText() + ".";
        ObjectNode property = property(
                setting.key(), words ? "java.lang.String" : setting.type().javaType(), help);
        Object value = setting.defaultValue();
        // A default that follows another setting is given in words only.
        if (value != null && setting.defaultText().equals(setting.format(value))) {
            boolean plain = value instanceof Boolean || value instanceof Integer;
            property.set("defaultValue", JSON.valueToTree(plain ? value : setting.defaultText()));
        }
        if (setting.type() == SettingType.CHOICE) {
            suggestValues(setting, List.of(setting.allowed().split(", | or ")));
        } else if (setting.type() == SettingType.ISOLATION) {
            suggestValues(
                    setting, List.of(1, 2, 4, 8).stream().map(setting::format).toList());
        }
    }

    private ObjectNode property(String key, String type, String description) {
        return properties
                .addObject()
                .put("name", "pool." + key)
                .put("type", type)
                .put("description", description);
    }

    private void suggestValues(Setting setting, List<String> choices) {
        ArrayNode values = hint(setting).putArray("values");
        choices.forEach(choice -> values.addObject().put("value", choice));
    }

    private void suggestClasses(Setting setting, String supertype) {
        hint(setting)
                .putArray("providers")
                .addObject()
                .put("name", "class-reference")
                .putObject("parameters")
                .put("target", supertype);
    }

    private ObjectNode hint(Setting setting) {
        return hints.addObject().put("name", "pool." + setting.key());
    }
}
