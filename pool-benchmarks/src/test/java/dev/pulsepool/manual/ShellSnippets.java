package dev.pulsepool.manual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.pulsepool.benchmarks.Benchmarks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/** Runs a snippet's curl lines, and checks that its other commands name what the project has. */
final class ShellSnippets {
    private static final List<String> MAVENS_OWN = List.of(
            "-q",
            "-am",
            "clean",
            "test",
            "package",
            "verify",
            "install",
            "spring-boot:run",
            "-DskipTests",
            "-Dmaven.test.skip",
            "-Dsurefire.failIfNoSpecifiedTests=false");

    private ShellSnippets() {}

    /** Gives the answer to the last curl line, or an empty text. A loop's body runs once. */
    static String run(String snippet, RunningSample sample) throws IOException, InterruptedException {
        String answer = "";
        for (String line : snippet.replace("\\\n", " ").lines().toList()) {
            List<String> words = wordsOf(line.replaceAll("^for \\w+ in [\\d ]+; do (.*) & done$", "$1"));
            Map<String, Object> variables = new HashMap<>();
            while (!words.isEmpty() && words.get(0).matches("[A-Z_]+=.*")) {
                String[] variable = words.remove(0).split("=", 2);
                variables.put(variable[0], variable[1]);
            }
            SettingsSnippets.bindVariables(variables);
            if (words.isEmpty()) {
                continue;
            }
            String command = words.remove(0);
            switch (command) {
                case "curl" -> answer = sample.curl(words);
                case "mvn" -> checkMaven(words);
                case "pool-benchmarks/run" ->
                    new CommandLine(new Benchmarks())
                            .setCaseInsensitiveEnumValuesAllowed(true)
                            .parseArgs(words.stream()
                                    .filter(word -> !word.equals("--no-build"))
                                    .toArray(String[]::new));
                case "bash" -> assertThat(Page.ROOT.resolve(words.get(0))).exists();
                case "docker" -> {
                    assertThat(words).startsWith("compose");
                    assertThat(Page.ROOT.resolve("compose.yaml")).exists();
                }
                case "git" -> assertThat(words).startsWith("clone");
                case "cd" -> assertThat(snippet).containsPattern("git clone .* " + words.get(0) + "\n");
                default -> fail("No check knows the command " + command);
            }
        }
        return answer;
    }

    private static List<String> wordsOf(String line) {
        List<String> words = new ArrayList<>();
        for (String word : Page.find("((?:'[^']*'|\"[^\"]*\"|[^\\s'\"])+)", line)) {
            if (word.startsWith("#")) {
                break;
            }
            words.add(word.replaceAll("'([^']*)'|\"([^\"]*)\"", "$1$2"));
        }
        return words;
    }

    private static boolean hasClass(List<String> modules, String pattern) {
        return modules.stream()
                .flatMap(module -> Project.javaFiles(module).stream())
                .anyMatch(file -> file.getFileName().toString().matches(pattern.replace("*", ".*") + "\\.java"));
    }

    private static void checkMaven(List<String> words) {
        List<String> modules = Project.MODULES;
        int at = words.indexOf("-pl");
        if (at >= 0) {
            words.remove(at);
            modules = List.of(words.remove(at).split(","));
            assertThat(Project.MODULES).containsAll(modules);
        }
        words.removeAll(MAVENS_OWN);
        for (String word : words) {
            String value = word.substring(word.indexOf('=') + 1);
            if (word.startsWith("-P")) {
                assertThat(Project.PROFILES).contains(word.substring(2).split(","));
            } else if (word.startsWith("-Dtest=")) {
                for (String name : value.replaceAll("#[^,]*", "").split(",")) {
                    assertThat(hasClass(modules, name))
                            .as("%s has %s", modules, name)
                            .isTrue();
                }
            } else if (word.startsWith("-Dspring-boot.run.profiles=")) {
                assertThat(Project.mentions("matchesProfiles(\"" + value + "\")"))
                        .as("the sample app has the profile %s", value)
                        .isTrue();
            } else {
                assertThat(word).startsWith("-D");
                String name = word.substring(2).split("=")[0];
                assertThat(Project.mentions('"' + name + '"') || Project.mentions("<name>!" + name + "<"))
                        .as("something reads the property %s", name)
                        .isTrue();
            }
        }
    }
}
