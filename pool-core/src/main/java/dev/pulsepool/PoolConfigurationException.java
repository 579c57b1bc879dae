package dev.pulsepool;

import java.util.List;

/** The pool's settings cannot be used. The message lists every problem found and holds no credentials. */
public final class PoolConfigurationException extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    private final String[] problems;

    /**
     * Reports one problem.
     *
     * @param problem the key, its value and what is allowed
     */
    public PoolConfigurationException(String problem) {
        this(List.of(problem));
    }

    /**
     * Reports one problem that another failure brought to light.
     *
     * @param problem the key, its value and what is allowed
     * @param cause that failure
     */
    public PoolConfigurationException(String problem, Throwable cause) {
        this(problem);
        initCause(cause);
    }

    /**
     * Reports several problems together.
     *
     * @param problems for each, the key, its value and what is allowed
     */
    public PoolConfigurationException(List<String> problems) {
        super(
                problems.size() == 1
                        ? "Invalid pool settings: " + problems.get(0)
                        : "Invalid pool settings:\n  - " + String.join("\n  - ", problems));
        this.problems = problems.toArray(String[]::new);
    }

    /**
     * Lists what is wrong.
     *
     * @return one line of text for each problem
     */
    public List<String> problems() {
        return List.of(problems);
    }
}
