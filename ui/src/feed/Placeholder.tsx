export function WorkingLine({ activity }: { activity?: string }) {
  return (
    <>
      <span class="pulse" />
      <span class="truncate">Working… {activity}</span>
    </>
  );
}

export function Placeholder() {
  return (
    <p class="work live step-line">
      <WorkingLine />
    </p>
  );
}
