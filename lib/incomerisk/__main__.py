from incomerisk.pipeline import main

raise SystemExit(main())
