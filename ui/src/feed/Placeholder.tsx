export function Placeholder() {
  return (
    <p class="placeholder">
      <span class="pulse" />
      Working…
    </p>
  );
}
