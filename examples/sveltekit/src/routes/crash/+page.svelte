<script>
  function total() {
    throw new Error('No total');
  }
</script>

<h1>{total()}</h1>
